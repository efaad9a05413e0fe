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
	config Config
	shape
}

// words checks the shape and returns the length of its table.
func (h header) words() (uint64, error) {
	if over, cells := bits.Mul64(h.rows, h.columns); over != 0 || cells > maxBits {
		return 0, errTooLarge
	}
	words, ok := uint64(0), h.rows > 0 && h.columns > 0 && h.probes > 0 && h.probes <= maxProbes
	// A table of one row does not fold.
	if ok = ok && int(h.folds) <= bits.Len64(h.rows-1); ok {
		words, ok = layoutOf(h.config.Kind).words(h.shape)
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("a %s filter cannot have %d×%d cells, %d probes and %d folds", h.config.Kind, h.rows, h.columns, h.probes, h.folds)
	case words > maxBits/64:
		return 0, errTooLarge
	case words > math.MaxInt/16:
		return 0, errors.New("the filter is too large for a 32-bit machine")
	case h.config.Kind == Paper && !h.config.Hash.function().wide && words*paperCellBits > 1<<32:
		return 0, fmt.Errorf("the 32-bit hash %s cannot reach past 2^32 bits of a paper filter: use a 64-bit hash such as %s", h.config.Hash, XXH3)
	}
	return words, nil
}

// table is the state that every kind shares.
type table struct {
	header
	hash  hashFunction
	xxh3  bool // saves lookups comparing the hash's name
	cells []uint64
	fast  fastPath
	// The padding keeps writes to keys off the lines that lookups read.
	_    [lineBytes]byte
	keys atomic.Uint64
}

func newTable(h header, cells []uint64) *table {
	return &table{header: h, hash: h.config.Hash.function(), xxh3: h.config.Hash == XXH3, cells: cells, fast: newFastPath(h)}
}

// open returns the table as a filter of its kind.
func (t *table) open() Filter { return layoutOf(t.config.Kind).open(t) }

// state gives this package's functions the table behind a Filter.
func (t *table) state() *table { return t }

// layer returns the i-th of n equal parts of the table's words.
func (t *table) layer(i, n int) []uint64 {
	size := len(t.cells) / n
	return t.cells[i*size : (i+1)*size]
}

// place maps a hash to a row.
func (t *table) place(hash uint64) uint64 { return reduce(hash, t.rows) >> (t.folds % 64) }

// forget takes a removed key off the count, which never goes below zero.
func (t *table) forget() {
	for {
		if keys := t.keys.Load(); keys == 0 || t.keys.CompareAndSwap(keys, keys-1) {
			return
		}
	}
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
		Kind: t.config.Kind, Hash: t.config.Hash, Keys: t.keys.Load(), Capacity: t.config.Capacity,
		Bits: 64 * uint64(len(t.cells)), Probes: int(t.probes), TargetRate: t.config.Rate, Seed: t.config.Seed,
	}
}

// describeBloom returns the Info of a plain Bloom filter with used of its size
// positions taken.
func (t *table) describeBloom(used, size uint64) Info {
	used = min(used, size) // a foreign file may have set the padding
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
	if size == 1 {
		return float64(used)
	}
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

// reduce maps a hash evenly onto 0..n-1 by its high bits.
func reduce(hash, n uint64) uint64 {
	high, _ := bits.Mul64(hash, n)
	return high
}

// textbookSize returns m = −n·ln ε / (ln 2)² and k = (m/n)·ln 2.
func textbookSize(capacity uint64, rate float64) (size, probes float64) {
	return -float64(capacity) * math.Log(rate) / (math.Ln2 * math.Ln2), -math.Log2(rate)
}

// textbookRate returns (1 − e^(−kn/m))^k.
func textbookRate(size uint64, probes uint8, keys uint64) float64 {
	k := float64(probes)
	return math.Pow(-math.Expm1(-k*float64(keys)/float64(size)), k)
}
