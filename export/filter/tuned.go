package filter

import (
	"fmt"
	"math"
	"sync/atomic"
	"unsafe"
)

// TunedFilter is a filter of kind [Tuned]. Its methods are safe for concurrent
// use and take no lock. Those that take keys allocate nothing, and a key may
// live on the caller's stack.
type TunedFilter struct{ *table }

// NewTuned is [New] for callers that want the concrete type. A filter of this
// kind that comes from [Read] is a *TunedFilter too.
func NewTuned(cfg Config) (*TunedFilter, error) {
	if cfg.Kind != "" && cfg.Kind != Tuned {
		return nil, fmt.Errorf("NewTuned cannot make a filter of kind %q: use New", cfg.Kind)
	}
	f, err := New(cfg)
	if err != nil {
		return nil, err
	}
	return f.(*TunedFilter), nil
}

func tunedLayout() layout {
	return layout{
		plan:    planTuned,
		words:   func(s shape) (uint64, bool) { return s.foldedRows() * rowCells, s.columns == rowCells },
		open:    func(t *table) Filter { return &TunedFilter{t} },
		predict: predictTuned,
		unite:   uniteBits,
		fold:    func(dst, src *table) { foldRows(dst.cells, src.cells) },
	}
}

// foldRows ORs rows 2i and 2i+1 of src into row i of dst.
func foldRows(dst, src []uint64) {
	for i := range src {
		dst[i/(2*rowCells)*rowCells+i%rowCells] |= atomic.LoadUint64(&src[i])
	}
}

// Add puts key in the set. It never fails.
func (f *TunedFilter) Add(key []byte) error {
	hash := f.sum(key)
	f.row(hash).set(hash, f.probes)
	f.keys.Add(1)
	return nil
}

// Has reports whether key is probably in the set.
func (f *TunedFilter) Has(key []byte) bool { return f.has(key) }

// AddIfNew adds key unless Has would report it, and says whether it did. Of
// several goroutines that bring the same new key, at least one gets true.
func (f *TunedFilter) AddIfNew(key []byte) bool {
	hash := f.sum(key)
	added := f.row(hash).set(hash, f.probes)
	if added {
		f.keys.Add(1)
	}
	return added
}

// Keys returns what Info reports as Keys, without reading the table.
func (f *TunedFilter) Keys() uint64 { return f.keys.Load() }

// row checks only the first cell's index: the table is made of whole rows.
func (f *TunedFilter) row(hash uint64) *row {
	return (*row)(unsafe.Pointer(&f.cells[f.place(hash)*rowCells]))
}

// hasAnyKey is Has for every hash, key and processor.
//
//nolint:unused // on amd64 the assembly calls it
func hasAnyKey(t *table, key []byte) bool {
	f, hash := TunedFilter{t}, t.sum(key)
	return f.row(hash).test(hash, t.probes)
}

// Info describes the filter as it is now. It reads the whole table. Its Rate is
// exact for a random hash: the mean over rows of (set bits / 512)^probes, plus
// the chance that two keys share all 64 bits of the hash.
func (f *TunedFilter) Info() Info {
	var rowsWith [rowBits + 1]uint64
	for at := 0; at < len(f.cells); at += rowCells {
		rowsWith[countBits(f.cells[at:at+rowCells])]++
	}
	info := f.describe()
	var used uint64
	var picks, hits float64
	for set, rows := range rowsWith {
		used += uint64(set) * rows
		picks += float64(rows) * throws(uint64(set), rowBits)
		hits += float64(rows) * math.Pow(float64(set)/rowBits, float64(f.probes))
	}
	// Folding an odd number of rows leaves a last row that fewer hashes reach.
	reach := math.Ldexp(float64(f.rows), -int(f.folds))
	last := float64(countBits(f.cells[len(f.cells)-rowCells:]))
	hits -= (float64(f.foldedRows()) - reach) * math.Pow(last/rowBits, float64(f.probes))
	info.Fill = float64(used) / float64(info.Bits)
	info.Distinct = uint64(math.Round(picks / float64(f.probes)))
	info.Rate = min(1, hits/reach+float64(info.Distinct)/(1<<64))
	return info
}
