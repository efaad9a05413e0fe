package filter

import "errors"

// ErrRemoved is Add's answer to a key that a Tombstone filter takes for removed.
var ErrRemoved = errors.New("a tombstone filter cannot take back a removed key")

// tombstoneFilter keeps two tuned filters in the halves of one table.
type tombstoneFilter struct {
	*table
	added, removed TunedFilter
}

func tombstoneLayout() layout {
	tuned := tunedLayout()
	return layout{
		plan: planTuned,
		words: func(s shape) (uint64, bool) {
			words, ok := tuned.words(s)
			return 2 * words, ok
		},
		open: func(t *table) Filter {
			// With one seed, a key's row would be crowded in both halves at once.
			second := t.header
			second.config.Seed++
			return &tombstoneFilter{t, TunedFilter{newTable(t.header, t.layer(0, 2))}, TunedFilter{newTable(second, t.layer(1, 2))}}
		},
		predict: predictTuned,
		unite:   uniteBits,
		fold: func(dst, src *table) {
			for half := range 2 {
				foldRows(dst.layer(half, 2), src.layer(half, 2))
			}
		},
	}
}

func (f *tombstoneFilter) Add(key []byte) error {
	if f.removed.Has(key) {
		return ErrRemoved
	}
	f.added.AddIfNew(key)
	f.keys.Add(1)
	return nil
}

func (f *tombstoneFilter) Has(key []byte) bool { return f.added.Has(key) && !f.removed.Has(key) }

func (f *tombstoneFilter) Remove(key []byte) bool {
	found := f.added.Has(key) && f.removed.AddIfNew(key)
	if found {
		f.forget()
	}
	return found
}

func (f *tombstoneFilter) Info() Info {
	info, added, removed := f.describe(), f.added.Info(), f.removed.Info()
	info.Fill = added.Fill
	info.Rate = added.Rate * (1 - removed.Rate)
	info.Distinct = added.Distinct - min(removed.Distinct, added.Distinct)
	return info
}
