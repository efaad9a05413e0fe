package filter

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"sync/atomic"
	"unsafe"
)

const (
	// maxBits bounds a table. Go cannot recover from a failed allocation, so a
	// mistyped capacity has to be refused before it gets that far.
	maxBits = 1 << 36
	// maxProbes is more than any kind plans at minRate.
	maxProbes = 64
	// lineBytes is the size of a cache line.
	lineBytes = 64
)

var errTooLarge = errors.New("the filter would pass the limit of 2^36 bits (8 GiB)")

// shape holds the dimensions of a table. Each kind says what its rows and
// columns are.
type shape struct {
	rows, columns uint64
	probes        uint8
	// folds counts the halvings. A key's row is picked among the rows that the
	// table had at first, and then shifted right by folds.
	folds uint8
}

// foldedRows returns the number of rows that the table has now.
func (s shape) foldedRows() uint64 { return (s.rows-1)>>s.folds + 1 }

// header is all that a filter is, apart from its contents.
type header struct {
	Config
	shape
}

// words checks the shape and returns the length of its table.
func (h header) words() (uint64, error) {
	if over, cells := bits.Mul64(h.rows, h.columns); over != 0 || cells > maxBits {
		return 0, errTooLarge
	}
	words, ok := uint64(0), h.rows > 0 && h.columns > 0 && h.probes > 0 && h.probes <= maxProbes && h.folds < 64
	if ok {
		words, ok = layoutOf(h.Kind).words(h)
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("a %s filter cannot have %d×%d cells, %d probes and %d folds", h.Kind, h.rows, h.columns, h.probes, h.folds)
	case words > maxBits/64:
		return 0, errTooLarge
	case words > math.MaxInt/16:
		return 0, errors.New("the filter is too large for a 32-bit machine")
	case h.Kind == Paper && !h.Hash.function().wide && words*paperCellBits > 1<<32:
		return 0, fmt.Errorf("the 32-bit hash %s cannot reach past 2^32 bits of a paper filter: use a 64-bit hash such as %s", h.Hash, XXH3)
	}
	return words, nil
}

// table is the state that every kind shares.
type table struct {
	header
	hash  hashFunction
	cells []uint64
	// The padding keeps writes to keys off the lines that lookups read.
	_    [lineBytes]byte
	keys atomic.Uint64
}

func newTable(h header, cells []uint64) *table {
	return &table{header: h, hash: h.Hash.function(), cells: cells}
}

// allocate returns zeroed words that start on a cache line.
func allocate(words uint64) []uint64 {
	cells := make([]uint64, words+lineBytes/8-1)
	skip := uint64(-uintptr(unsafe.Pointer(&cells[0])) % lineBytes / 8)
	return cells[skip : skip+words : skip+words]
}

// describe returns the part of an Info that does not depend on the kind.
func (t *table) describe() Info {
	return Info{
		Kind: t.Kind, Hash: t.Hash, Keys: t.keys.Load(), Capacity: t.Capacity,
		Bits: 64 * uint64(len(t.cells)), Probes: int(t.probes), TargetRate: t.Rate, Seed: t.Seed,
	}
}

// describeBloom returns the Info of a plain Bloom filter with used of its size
// positions taken.
func (t *table) describeBloom(used, size uint64) Info {
	info := t.describe()
	info.Fill = float64(used) / float64(size)
	info.Rate = math.Pow(info.Fill, float64(t.probes))
	info.Distinct = uint64(math.Round(throws(used, size) / float64(t.probes)))
	return info
}

// throws estimates how many random picks among size positions leave used of
// them taken (Swamidass and Baldi, 2007). A full table counts as half a
// position short of full, which makes the result a lower bound.
func throws(used, size uint64) float64 {
	taken := min(float64(used), float64(size)-0.5)
	return math.Log1p(-taken/float64(size)) / math.Log1p(-1/float64(size))
}

// countBits returns the number of set bits.
func countBits(cells []uint64) (set uint64) {
	for i := range cells {
		set += uint64(bits.OnesCount64(atomic.LoadUint64(&cells[i])))
	}
	return set
}

// setBits sets the bits of mask in a cell and reports whether any was clear.
// Looking first keeps the line shared between cores when nothing changes.
func setBits(cell *uint64, mask uint64) bool {
	if atomic.LoadUint64(cell)&mask == mask {
		return false
	}
	atomic.OrUint64(cell, mask)
	return true
}

// reduce maps a hash evenly onto 0..n-1 by its high bits.
func reduce(hash, n uint64) uint64 {
	high, _ := bits.Mul64(hash, n)
	return high
}

// textbookSize returns m = −n·ln ε / (ln 2)² and k = (m/n)·ln 2.
func textbookSize(capacity uint64, rate float64) (size, probes float64) {
	return -float64(capacity) * math.Log(rate) / (math.Ln2 * math.Ln2), -math.Log2(rate)
}
