package trust

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"
)

const (
	standingBits = 2
	maxSiteBits  = 26
)

// siteSet holds the standing of sites by their hashes. With fewer than two sites
// to a bucket, at most one unknown site in 8,192 is taken for a known one.
type siteSet struct {
	bits int
	// The entries of bucket b are entries[starts[b]:starts[b+1]].
	starts  []uint32
	entries []uint16
}

func (s *siteSet) locate(hash uint64) (bucket uint32, print uint16) {
	return uint32(hash >> 32 >> (32 - s.bits)), uint16(hash) << standingBits
}

func newSiteSet(standings map[uint64]Standing) siteSet {
	s := siteSet{bits: min(max(bits.Len(uint(len(standings)))-1, 0), maxSiteBits)}
	type entry struct {
		bucket uint32
		value  uint16
	}
	entries := make([]entry, 0, len(standings))
	for hash, standing := range standings {
		bucket, print := s.locate(hash)
		entries = append(entries, entry{bucket, print | uint16(standing-1)})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.bucket, b.bucket), cmp.Compare(b.value, a.value)) })
	s.starts, s.entries = make([]uint32, 1<<s.bits+1), make([]uint16, len(entries))
	for i, e := range entries {
		s.entries[i] = e.value
		s.starts[e.bucket+1]++
	}
	for bucket := range 1 << s.bits {
		s.starts[bucket+1] += s.starts[bucket]
	}
	return s
}

func (s *siteSet) standing(site string) Standing {
	bucket, print := s.locate(xxh3.HashString(site))
	for _, entry := range s.entries[s.starts[bucket]:s.starts[bucket+1]] {
		if entry>>standingBits == print>>standingBits {
			return Standing(entry-print) + 1
		}
	}
	return 0
}
