package list

import (
	"cmp"
	"math/bits"
	"slices"
)

// entry is a rule as the table holds it. origin indexes Set.origins.
type entry struct {
	digest uint64
	origin uint16
}

// table is a hash table that is filled, sealed, and then only read. It comes in
// shards so that neither growing nor sealing ever holds a second copy of it all.
type table [256]shard

type shard struct {
	// Once sealed, digests is sorted, and origins goes with it.
	digests []uint64
	origins []uint16
	buckets []bucket
}

// bucket covers the entries up to the next one's start. Each sets two bits of
// filter, which answers most lookups for absent digests from one cache line.
type bucket struct{ start, filter uint32 }

const entriesPerBucket = 4

func filterBits(digest uint64) uint32 { return 1<<(digest&31) | 1<<(digest>>5&31) }

// bucketOf keeps the order of a shard's digests, whose top byte is the shard's.
func bucketOf(digest uint64, buckets int) int {
	high, _ := bits.Mul64(digest<<8, uint64(buckets))
	return int(high)
}

func (t *table) add(e entry) {
	s := &t[e.digest>>56]
	s.digests, s.origins = append(s.digests, e.digest), append(s.origins, e.origin)
}

// find returns the origins of the entries that have a digest.
func (t *table) find(digest uint64) []uint16 {
	s := &t[digest>>56]
	if len(s.buckets) == 0 {
		return nil
	}
	at := bucketOf(digest, len(s.buckets)-1)
	if want := filterBits(digest); s.buckets[at].filter&want != want {
		return nil
	}
	start, limit := s.buckets[at].start, s.buckets[at+1].start
	for start < limit && s.digests[start] != digest {
		start++
	}
	end := start
	for end < limit && s.digests[end] == digest {
		end++
	}
	return s.origins[start:end]
}

// seal sorts a shard, and drops repeats and what withdraw removes from each run
// of entries with one digest. It works in scratch, and returns it for the next.
func (s *shard) seal(scratch []entry, withdraw func(run []entry) []entry) []entry {
	if len(s.digests) == 0 {
		return scratch
	}
	sorted := slices.Compact(s.sorted(scratch))
	kept := sorted[:0]
	for start, end := 0, 0; start < len(sorted); start = end {
		for end < len(sorted) && sorted[end].digest == sorted[start].digest {
			end++
		}
		kept = append(kept, withdraw(sorted[start:end])...)
	}
	count := len(kept)/entriesPerBucket + 1
	*s = shard{digests: make([]uint64, len(kept)), origins: make([]uint16, len(kept)), buckets: make([]bucket, count+1)}
	for i, e := range kept {
		s.digests[i], s.origins[i] = e.digest, e.origin
		at := bucketOf(e.digest, count)
		s.buckets[at].filter |= filterBits(e.digest)
		s.buckets[at+1].start++
	}
	for at := range count {
		s.buckets[at+1].start += s.buckets[at].start
	}
	return sorted
}

// sorted deals the entries into buckets by counting, and sorts each bucket.
func (s *shard) sorted(scratch []entry) []entry {
	sorted := slices.Grow(scratch[:0], len(s.digests))[:len(s.digests)]
	count := len(s.digests)/entriesPerBucket + 1
	next := make([]uint32, count+1)
	for _, digest := range s.digests {
		next[bucketOf(digest, count)+1]++
	}
	for at := range count {
		next[at+1] += next[at]
	}
	for i, digest := range s.digests {
		at := bucketOf(digest, count)
		sorted[next[at]] = entry{digest, s.origins[i]}
		next[at]++
	}
	start := uint32(0)
	for _, end := range next[:count] {
		slices.SortFunc(sorted[start:end], func(a, b entry) int {
			return cmp.Or(cmp.Compare(a.digest, b.digest), cmp.Compare(a.origin, b.origin))
		})
		start = end
	}
	return sorted
}
