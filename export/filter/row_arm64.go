//go:build !noasm

package filter

import "github.com/zeebo/xxh3"

// test reports whether all of a key's bits are set.
func (r *row) test(hash uint64, probes uint8) bool { return testNEON(r, hash, probes) }

// has spells out sum for the usual filter, which saves a call.
func (f *TunedFilter) has(key []byte) bool {
	if !f.xxh3 {
		return hasAnyKey(f.table, key)
	}
	hash := xxh3.HashSeed(key, f.config.Seed)
	return testNEON(f.row(hash), hash, f.probes)
}

func (f *TunedFilter) locate(lookups []lookup, keys [][]byte) { f.locateEach(lookups, keys) }

func testAll(found []bool, lookups []lookup, probes uint8) { testEach(found, lookups, probes) }

// testNEON is testPortable with no branch on the row's bits, fourteen probes at
// a time. It reads the row with a plain load. Bits are only ever set, so a load
// that overlaps an insert still sees every key whose insert has returned.
//
//go:noescape
func testNEON(r *row, hash uint64, probes uint8) bool

// prefetch asks memory for the rows of lookups and for both ends of each key,
// and does not wait for them.
//
//go:noescape
func prefetch(lookups []lookup, keys [][]byte)
