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
	// Classic is the textbook Bloom filter with Kirsch–Mitzenmacher double
	// hashing. It is safe for concurrent use.
	Classic Kind = "classic"
	// Counting is Classic with a four-bit counter for each bit, which makes it
	// a [Remover]. A counter that reaches 15 stays there. Changes need a lock.
	Counting Kind = "counting"
	// Tombstone is a [Remover] made of two Tuned filters, of added and of
	// removed keys. A false positive of the second hides a key that was never
	// removed, and a removed key cannot come back. It is safe for concurrent use.
	Tombstone Kind = "tombstone"
	// Cuckoo is a cuckoo filter with four fingerprints to a bucket. It is a
	// [Remover], and Add fails with [ErrFull] a little past its capacity.
	// Changes need a lock.
	Cuckoo Kind = "cuckoo"
	// MultiLayer has a Classic filter for each of a URL's first four
	// slash-separated parts, and a fifth for their combination. It is safe for
	// concurrent use.
	MultiLayer Kind = "multilayer"
)

// kinds lists the kinds by their number in a file, from 1.
var kinds = []Kind{Tuned, Paper, Classic, Counting, Tombstone, Cuckoo, MultiLayer}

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

// Remover is a Filter that can forget: one of kind Counting, Tombstone or Cuckoo.
type Remover interface {
	Filter
	// Remove undoes one Add of key, and reports whether Has found it. Removing
	// a key that was never added can take another key with it.
	Remove(key []byte) bool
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
	h, words, err := cfg.plan()
	if err != nil {
		return nil, err
	}
	return newTable(h, allocate(words)).open(), nil
}

// Build returns a filter of the distinct keys, the same for any order of them.
// A Capacity of zero means their number. Build reorders and overwrites keys.
func Build(cfg Config, keys []string) (Filter, error) {
	slices.Sort(keys)
	keys = slices.Compact(keys)
	cfg.Capacity = cmp.Or(cfg.Capacity, uint64(len(keys)))
	f, err := New(cfg)
	if err != nil {
		return nil, err
	}
	var buffer []byte
	for i, key := range keys {
		buffer = append(buffer[:0], key...)
		if err := f.Add(buffer); err != nil {
			return nil, fmt.Errorf("after %d of %d keys: %w", i, len(keys), err)
		}
	}
	return f, nil
}

// Validate reports what New would refuse in c, without making the table.
func (c Config) Validate() error {
	_, _, err := c.plan()
	return err
}

// plan returns the header and the length of a new filter's table.
func (c Config) plan() (h header, words uint64, err error) {
	if c, err = c.complete(); err != nil {
		return h, 0, err
	}
	h = header{config: c, shape: layoutOf(c.Kind).plan(c.Capacity, c.Rate)}
	if words, err = h.words(); err != nil {
		return h, 0, fmt.Errorf("%d keys at a rate of %g: %w", c.Capacity, c.Rate, err)
	}
	return h, words, nil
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
	return c, c.checkRanges()
}

func (c Config) checkRanges() error {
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
