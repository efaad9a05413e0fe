package filter

import (
	"math"
	"math/bits"
	"sync/atomic"
)

// classicFilter is a plain array of bits: each row is one bit.
type classicFilter struct{ *table }

func classicLayout() layout {
	return layout{
		plan:    planClassic,
		words:   func(s shape) (uint64, bool) { return wordsFor(s.foldedRows()), s.columns == 1 },
		open:    func(t *table) Filter { return classicFilter{t} },
		predict: predictClassic,
		unite:   uniteBits,
		fold:    func(dst, src *table) { foldBits(dst.cells, src.cells) },
	}
}

// planClassic rounds the textbook's k to a whole number, and takes the m that
// gives the rate with that k.
func planClassic(capacity uint64, rate float64) shape {
	_, probes := textbookSize(capacity, rate)
	probes = max(1, math.Round(probes))
	size := -probes * float64(capacity) / math.Log1p(-math.Pow(rate, 1/probes))
	return shape{rows: 64 * wordsFor(max(1, uint64(math.Ceil(size)))), columns: 1, probes: uint8(probes)}
}

func predictClassic(s shape, keys uint64) float64 {
	return textbookRate(s.foldedRows(), s.probes, keys)
}

func wordsFor(bits uint64) uint64 { return (bits + 63) / 64 }

// doubleHash makes any number of hashes from two: gᵢ = h₁ + i·h₂ + f(i)
// (Kirsch and Mitzenmacher, 2006). f is cubic, so that a small h₂ does not put
// all the probes in one place.
type doubleHash struct{ value, step, bend uint64 }

func newDoubleHash(hash uint64) doubleHash { return doubleHash{value: hash, step: mix(hash + golden)} }

func (d *doubleHash) next() uint64 {
	value := d.value
	d.bend += golden
	d.step += d.bend
	d.value += d.step
	return value
}

func setBit(cells []uint64, at uint64) {
	// Looking first spares the locked write, which holds up later cache misses.
	if !hasBit(cells, at) {
		atomic.OrUint64(&cells[at/64], 1<<(at%64))
	}
}

func hasBit(cells []uint64, at uint64) bool {
	return atomic.LoadUint64(&cells[at/64])>>(at%64)&1 != 0
}

// foldBits ORs bits 2i and 2i+1 of src into bit i of dst.
func foldBits(dst, src []uint64) {
	for i := range src {
		for word := atomic.LoadUint64(&src[i]); word != 0; word &= word - 1 {
			dst[i/2] |= 1 << (i%2*32 + bits.TrailingZeros64(word)/2)
		}
	}
}

func (f classicFilter) Add(key []byte) error {
	hashes := newDoubleHash(f.sum(key))
	for range f.probes {
		setBit(f.cells, f.place(hashes.next()))
	}
	f.keys.Add(1)
	return nil
}

func (f classicFilter) Has(key []byte) bool {
	hashes := newDoubleHash(f.sum(key))
	for range f.probes {
		if !hasBit(f.cells, f.place(hashes.next())) {
			return false
		}
	}
	return true
}

func (f classicFilter) Info() Info { return f.describeBloom(countBits(f.cells), f.foldedRows()) }
