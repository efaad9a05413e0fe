package filter

import (
	"cmp"
	"fmt"
)

// Deduplicator picks the first occurrence of each key out of a stream of any
// length. It never passes a repeat, and takes a new key for a repeat at no more
// than the rate asked for. To keep that promise it starts a further filter,
// four times as large at half the rate, whenever the last is full (Almeida,
// Baquero, Preguiça and Hutchison, 2007). It is not safe for concurrent use.
type Deduplicator struct {
	filters []*TunedFilter
}

// NewDeduplicator returns a Deduplicator whose first filter is for cfg.Capacity
// keys. cfg.Kind must be Tuned or empty.
func NewDeduplicator(cfg Config) (*Deduplicator, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	// The rates ε/2, ε/4, ... add up to less than ε.
	cfg.Rate = cmp.Or(cfg.Rate, DefaultRate) / 2
	first, err := NewTuned(cfg)
	if err != nil {
		return nil, err
	}
	return &Deduplicator{filters: []*TunedFilter{first}}, nil
}

// First reports whether key is new, and remembers it. It fails only if a
// further filter would pass the limits of [New].
func (d *Deduplicator) First(key []byte) (bool, error) {
	if last := d.filters[len(d.filters)-1]; last.Keys() >= last.config.Capacity {
		next, err := NewTuned(Config{Hash: last.config.Hash, Capacity: 4 * last.config.Capacity, Rate: last.config.Rate / 2, Seed: last.config.Seed + 1})
		if err != nil {
			return false, fmt.Errorf("no room for more distinct keys: %w", err)
		}
		d.filters = append(d.filters, next)
	}
	last := len(d.filters) - 1
	for _, full := range d.filters[:last] {
		if full.Has(key) {
			return false, nil
		}
	}
	return d.filters[last].AddIfNew(key), nil
}
