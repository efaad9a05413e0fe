package filter

import (
	"cmp"
	"fmt"
	"io"
	"slices"
)

// Kind names a filter's layout.
type Kind string

// The kinds of filter.
const (
	// Tuned is the two-dimensional filter with one cache line to a row. It is
	// safe for concurrent use.
	Tuned Kind = "tuned"
	// Paper is the two-dimensional filter as the deepBF paper gives it: prime
	// dimensions, 61 bits to a cell and half the usual number of hashes. Its
	// rate is higher than the one asked for; Info has the real one. It is safe
	// for concurrent use.
	Paper Kind = "paper"
)

// kinds lists the kinds by their number in a file, from 1.
var kinds = []Kind{Tuned, Paper}

// Kinds returns every kind.
func Kinds() []Kind { return slices.Clone(kinds) }

// DefaultRate is the false-positive rate of a Config that names none.
const DefaultRate = 1e-4

// minRate is the lowest rate that a Config may ask for.
const minRate = 1e-15

// Config describes a new filter.
type Config struct {
	// Kind is the layout. The zero value means Tuned.
	Kind Kind
	// Hash is the hash function. The zero value means Murmur2 for Paper and
	// XXH3 for every other kind.
	Hash Hash
	// Capacity is the number of distinct keys to size for. Zero means one. A
	// Bloom filter takes more keys than this, at a rising rate.
	Capacity uint64
	// Rate is the false-positive rate at Capacity, from 1e-15 up to but not
	// including 1. Zero means DefaultRate.
	Rate float64
	// Seed varies the hash function, and with it which keys are false positives.
	Seed uint64
}

// Filter is an approximate set of keys.
type Filter interface {
	// Add puts key in the set, and keeps no reference to it.
	Add(key []byte) error
	// Has reports whether key is probably in the set.
	Has(key []byte) bool
	// Info describes the filter as it is now. It reads the whole table.
	Info() Info
	// WriteTo saves the filter in the form that Read loads.
	io.WriterTo
}

// Info describes a filter.
type Info struct {
	Kind Kind `json:"kind"`
	Hash Hash `json:"hash"`
	// Keys counts the keys added, less those removed. A key added twice, or
	// held by both sides of a union, counts twice.
	Keys uint64 `json:"keys"`
	// Distinct estimates the number of different keys from the table alone.
	Distinct uint64 `json:"estimated_distinct_keys"`
	// Capacity is the number of keys that the filter is sized for.
	Capacity uint64 `json:"capacity"`
	// Bits is the size of the table in memory.
	Bits uint64 `json:"bits"`
	// Probes is the number of bits, counters or buckets that a key has in one
	// layer of the table.
	Probes int `json:"probes"`
	// Fill is the share of bits, counters or slots in use.
	Fill float64 `json:"fill"`
	// Rate estimates the false-positive rate now, from the table's contents
	// and for a hash that behaves as a random one.
	Rate float64 `json:"estimated_false_positive_rate"`
	// TargetRate is the rate that was asked for at Capacity.
	TargetRate float64 `json:"target_false_positive_rate"`
	Seed       uint64  `json:"seed"`
}

// New returns an empty filter. It refuses a table of more than 2³⁶ bits (8 GiB).
func New(cfg Config) (Filter, error) {
	cfg, err := cfg.complete()
	if err != nil {
		return nil, err
	}
	layout := layoutOf(cfg.Kind)
	h := header{Config: cfg, shape: layout.plan(cfg.Capacity, cfg.Rate)}
	words, err := h.words()
	if err != nil {
		return nil, fmt.Errorf("%d keys at a rate of %g: %w", cfg.Capacity, cfg.Rate, err)
	}
	return layout.open(newTable(h, allocate(words))), nil
}

// complete fills in the defaults and checks the result.
func (c Config) complete() (Config, error) {
	c.Kind = cmp.Or(c.Kind, Tuned)
	if c.Kind == Paper {
		c.Hash = cmp.Or(c.Hash, Murmur2)
	}
	c.Hash = cmp.Or(c.Hash, XXH3)
	c.Capacity = max(c.Capacity, 1)
	c.Rate = cmp.Or(c.Rate, DefaultRate)
	return c, c.validate()
}

func (c Config) validate() error {
	switch {
	case !slices.Contains(kinds, c.Kind):
		return fmt.Errorf("unknown filter kind %q: use one of %v", c.Kind, kinds)
	case c.Hash.number() == 0:
		return fmt.Errorf("unknown hash %q: use one of %v", c.Hash, Hashes())
	case !(c.Rate >= minRate && c.Rate < 1):
		return fmt.Errorf("a false-positive rate of %g is out of range: use at least %g and less than 1", c.Rate, minRate)
	case c.Capacity > maxBits:
		return fmt.Errorf("%d keys: %w", c.Capacity, errTooLarge)
	case float64(c.Capacity)/(1<<64) > c.Rate/4:
		return fmt.Errorf("a 64-bit hash cannot tell %d keys apart at a rate of %g: ask for a higher rate", c.Capacity, c.Rate)
	}
	return nil
}

// layout is what New and Read need to know of a kind.
type layout struct {
	// plan picks the shape for a capacity and a rate.
	plan func(capacity uint64, rate float64) shape
	// words gives the length of a header's table, or false if the kind cannot
	// have that shape.
	words func(header) (uint64, bool)
	// open puts the kind's methods on a table.
	open func(*table) Filter
}

func layoutOf(kind Kind) layout {
	switch kind {
	case Paper:
		return layout{planPaper, paperWords, openPaper}
	default:
		return layout{planTuned, tunedWords, openTuned}
	}
}
