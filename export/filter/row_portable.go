//go:build !(amd64 || arm64) || noasm

package filter

import "sync/atomic"

func (r *row) test(hash uint64, probes uint8) bool { return r.testPortable(hash, probes) }

func (f *TunedFilter) has(key []byte) bool { return hasAnyKey(f.table, key) }

func (f *TunedFilter) locate(lookups []lookup, keys [][]byte) { f.locateEach(lookups, keys) }

func testAll(found []bool, lookups []lookup, probes uint8) { testEach(found, lookups, probes) }

// prefetch brings the rows of lookups into the cache. No branch depends on the
// loads, so the processor overlaps their misses; they are atomic, so the
// compiler keeps them.
func prefetch(lookups []lookup, _ [][]byte) {
	for _, l := range lookups {
		atomic.LoadUint64(&l.row[0])
	}
}
