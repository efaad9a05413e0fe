package filter

import (
	"math"
	"math/big"
	"sync/atomic"
)

// paperCellBits is the largest prime number of bits that a cell can hold.
const paperCellBits = 61

// paperFilter is a matrix of cells with a prime number of rows and of columns.
// Each probe's hash h names bit h mod 61 of cell (h mod rows, h mod columns).
type paperFilter struct{ *table }

// planPaper takes the primes three places either side of the first prime above
// the side of a square matrix of the textbook size.
func planPaper(capacity uint64, rate float64) shape {
	size, probes := textbookSize(capacity, rate)
	// 7 is the first prime with three below it.
	middle := nextPrime(max(6, uint64(math.Sqrt(size/64))), 1)
	rows, columns := middle, middle
	for range 3 {
		rows, columns = nextPrime(rows, 1), nextPrime(columns, -1)
	}
	// A side of 61 would tie a cell to one of its bits and waste the other 60.
	if rows == paperCellBits {
		rows = nextPrime(rows, 1)
	}
	if columns == paperCellBits {
		columns = nextPrime(columns, 1)
	}
	return shape{rows: rows, columns: columns, probes: uint8(max(1, math.Ceil(math.Round(probes)/2)))}
}

// nextPrime returns the nearest prime above n (step 1) or below it (step -1).
func nextPrime(n uint64, step int64) uint64 {
	for candidate := int64(n) + step; ; candidate += step {
		if big.NewInt(candidate).ProbablyPrime(0) { // exact below 2⁶⁴
			return uint64(candidate)
		}
	}
}

func paperLayout() layout {
	return layout{
		plan:  planPaper,
		words: func(s shape) (uint64, bool) { return s.rows * s.columns, s.folds == 0 },
		open:  func(t *table) Filter { return paperFilter{t} },
		predict: func(s shape, keys uint64) float64 {
			return textbookRate(s.rows*s.columns*paperCellBits, s.probes, keys)
		},
		unite: uniteBits,
	}
}

func (f paperFilter) probe(key []byte, i uint8) (cell *uint64, mask uint64) {
	h := f.hash.sum(key, probeSeed(f.config.Seed, i))
	return &f.cells[h%f.rows*f.columns+h%f.columns], 1 << (h % paperCellBits)
}

func (f paperFilter) Add(key []byte) error {
	for i := range f.probes {
		atomic.OrUint64(f.probe(key, i))
	}
	f.keys.Add(1)
	return nil
}

func (f paperFilter) Has(key []byte) bool {
	for i := range f.probes {
		if cell, mask := f.probe(key, i); atomic.LoadUint64(cell)&mask == 0 {
			return false
		}
	}
	return true
}

func (f paperFilter) Info() Info {
	return f.describeBloom(countBits(f.cells), f.rows*f.columns*paperCellBits)
}
