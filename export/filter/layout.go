package filter

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"
)

// layout is what the functions on all filters need to know of a kind.
type layout struct {
	// plan picks the shape for a capacity and a rate.
	plan func(capacity uint64, rate float64) shape
	// words gives the length of a shape's table, or false if the kind cannot
	// have that shape.
	words func(shape) (uint64, bool)
	// open puts the kind's methods on a table.
	open func(*table) Filter
	// predict gives the rate that theory expects with so many distinct keys.
	predict func(s shape, keys uint64) float64
	// unite adds the contents of src to a table of its shape that nobody else has.
	unite func(dst, src *table) error
	// fold fills an empty table that has one more fold than src. It is nil if
	// the kind does not fold.
	fold func(dst, src *table)
}

func layoutOf(kind Kind) layout {
	switch kind {
	case Paper:
		return paperLayout()
	case Classic:
		return classicLayout()
	case Counting:
		return countingLayout()
	case Tombstone:
		return tombstoneLayout()
	case Cuckoo:
		return cuckooLayout()
	case MultiLayer:
		return multiLayerLayout()
	default:
		return tunedLayout()
	}
}

func tableOf(f Filter) (*table, error) {
	ours, ok := f.(interface{ state() *table })
	if !ok {
		return nil, fmt.Errorf("a %T is not one of this package's filters", f)
	}
	return ours.state(), nil
}

// PredictRate returns the false-positive rate that theory gives f once it holds
// so many distinct keys. It does not look at f's contents. For MultiLayer it is
// the worst case: a stranger whose every part is in some other key.
func PredictRate(f Filter, keys uint64) (float64, error) {
	t, err := tableOf(f)
	if err != nil {
		return 0, err
	}
	return layoutOf(t.config.Kind).predict(t.shape, keys), nil
}

// Union returns a new filter with the keys of both a and b, which must come
// from equal Configs and be folded equally often. The union is as large as one
// of them, so their Capacity has to allow for the keys of both.
func Union(a, b Filter) (Filter, error) {
	first, err := tableOf(a)
	if err != nil {
		return nil, err
	}
	second, err := tableOf(b)
	if err != nil {
		return nil, err
	}
	if err := checkAlike(first.header, second.header); err != nil {
		return nil, err
	}
	// Slightly different Configs can give one shape; the order must not matter.
	h := first.header
	h.config.Capacity, h.config.Rate = max(h.config.Capacity, second.config.Capacity), max(h.config.Rate, second.config.Rate)
	union := newTable(h, allocate(uint64(len(first.cells))))
	union.keys.Store(first.keys.Load() + second.keys.Load())
	if err := errors.Join(uniteBits(union, first), layoutOf(h.config.Kind).unite(union, second)); err != nil {
		return nil, err
	}
	return union.open(), nil
}

func checkAlike(a, b header) error {
	switch {
	case a.config.Kind != b.config.Kind:
		return fmt.Errorf("the filters differ in kind: %s and %s", a.config.Kind, b.config.Kind)
	case a.config.Hash != b.config.Hash:
		return fmt.Errorf("the filters differ in hash: %s and %s", a.config.Hash, b.config.Hash)
	case a.config.Seed != b.config.Seed:
		return fmt.Errorf("the filters differ in seed: %d and %d", a.config.Seed, b.config.Seed)
	case a.folds != b.folds:
		return fmt.Errorf("the filters differ in how often they were folded: %d and %d times", a.folds, b.folds)
	case a.shape != b.shape:
		return fmt.Errorf("the filters differ in size: one is for %d keys at a rate of %g, the other for %d at %g; build both with the same capacity and rate",
			a.config.Capacity, a.config.Rate, b.config.Capacity, b.config.Rate)
	}
	return nil
}

func uniteBits(dst, src *table) error {
	for i := range dst.cells {
		dst.cells[i] |= atomic.LoadUint64(&src.cells[i])
	}
	return nil
}

// Shared estimates how many distinct keys are in both a and b, from the
// estimates for each and for their [Union]. It refuses Tombstone and Cuckoo
// filters.
func Shared(a, b Filter) (uint64, error) {
	first, second := a.Info(), b.Info()
	if first.Kind == Tombstone || first.Kind == Cuckoo {
		return 0, fmt.Errorf("%s filters cannot tell how many keys they share", first.Kind)
	}
	union, err := Union(a, b)
	if err != nil {
		return 0, err
	}
	sum := first.Distinct + second.Distinct
	return min(sum-min(union.Info().Distinct, sum), first.Distinct, second.Distinct), nil
}

// Fold returns a new filter of half the size, rounded up, with all of f's keys.
// It has half the capacity, so its rate is higher unless f was half empty.
// Paper and Cuckoo filters do not fold.
func Fold(f Filter) (Filter, error) {
	t, err := tableOf(f)
	if err != nil {
		return nil, err
	}
	layout := layoutOf(t.config.Kind)
	if layout.fold == nil {
		return nil, fmt.Errorf("a %s filter cannot be folded: build it again with a smaller capacity", t.config.Kind)
	}
	h := t.header
	h.folds++
	h.config.Capacity = uint64(math.Ceil(float64(h.config.Capacity) / 2))
	words, err := h.words()
	if err != nil || words == uint64(len(t.cells)) {
		return nil, fmt.Errorf("the filter has only %d bits and cannot be folded further", 64*len(t.cells))
	}
	folded := newTable(h, allocate(words))
	folded.keys.Store(t.keys.Load())
	layout.fold(folded, t)
	return folded.open(), nil
}
