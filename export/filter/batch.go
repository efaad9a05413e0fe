package filter

// A batch moves in groups of groupKeys through three steps. While one group is
// hashed, memory fetches the rows of the one before and the keys of the next.
const groupKeys = 8

// lookup is a hashed key.
type lookup struct {
	row  *row
	hash uint64
}

// HasBatch sets found[i] to Has(keys[i]), waiting for many rows at once.
// found must be at least as long as keys.
func (f *TunedFilter) HasBatch(found []bool, keys [][]byte) {
	var groups [2][groupKeys]lookup
	ready := f.fetch(&groups[0], keys)
	for i := 1; len(ready) > 0; i ^= 1 {
		keys = keys[len(ready):]
		next := f.fetch(&groups[i], keys)
		_ = found[len(ready)-1]
		testAll(found, ready, f.probes)
		found, ready = found[len(ready):], next
	}
}

// AddBatch adds every key, waiting for many rows at once.
func (f *TunedFilter) AddBatch(keys [][]byte) {
	var groups [2][groupKeys]lookup
	ready := f.fetch(&groups[0], keys)
	for i := 1; len(ready) > 0; i ^= 1 {
		keys = keys[len(ready):]
		next := f.fetch(&groups[i], keys)
		for _, l := range ready {
			l.row.set(l.hash, f.probes)
		}
		f.keys.Add(uint64(len(ready)))
		ready = next
	}
}

// fetch hashes the first group of keys, and asks memory for their rows and for
// the next group.
func (f *TunedFilter) fetch(group *[groupKeys]lookup, keys [][]byte) []lookup {
	lookups := group[:min(len(keys), groupKeys)]
	f.locate(lookups, keys)
	prefetch(lookups, keys[len(lookups):min(len(keys), 2*groupKeys)])
	return lookups
}

// locateEach fills lookups from the first keys.
func (f *TunedFilter) locateEach(lookups []lookup, keys [][]byte) {
	for i, key := range keys[:len(lookups)] {
		hash := f.sum(key)
		lookups[i] = lookup{f.row(hash), hash}
	}
}

// testEach sets found[i] to the test of lookups[i].
func testEach(found []bool, lookups []lookup, probes uint8) {
	for i, l := range lookups {
		found[i] = l.row.test(l.hash, probes)
	}
}
