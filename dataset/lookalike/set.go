package lookalike

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// The fewest letters that a name needs.
const (
	minName      = 3 // to be matched at all
	minDistinct  = 5 // to be matched with a typo, inside a word, or altered beside other words
	minTypoToken = 7 // to be matched with a typo beside other words
)

// A Set is an index of domains. It is safe for concurrent use.
type Set struct {
	own   map[string]bool // every domain
	names []name

	// The skeletons, grouped by a hash of their first three bytes: group h is heads[starts[h]:starts[h+1]].
	starts []int32
	heads  []head
	shift  int

	// One edit leaves either the first or the last half of a name as it was. See halves.
	byHalf map[uint64][]int32
}

// A name is the first label of a domain, in the forms of a spelling.
type name struct {
	index                   int
	domain, suffix          string
	plain, folded, skeleton string
	separators              uint64
}

// A head is the first eight bytes of a name's skeleton, which rule out nearly every place in a host.
type head struct {
	bytes, mask uint64
	name        int32
}

// New indexes registrable domains, given as in keys: in lower case and in Punycode. Where two match a host equally well,
// the earlier wins. A domain whose name has under three letters is imitated by nothing.
func New(domains []string) *Set {
	s := &Set{own: make(map[string]bool, len(domains)), byHalf: map[uint64][]int32{}}
	for index, domain := range domains {
		label, suffix, _ := strings.Cut(domain, ".")
		if s.own[domain] || len(label) > maxLabel {
			continue
		}
		s.own[domain] = true
		var sp spelling
		if sp.add(label); sp.n < minName {
			continue
		}
		n := name{
			index: index, domain: domain, suffix: suffix, separators: sp.separators(0, sp.n),
			plain: string(sp.plain[:sp.n]), folded: string(sp.folded[:sp.n]), skeleton: string(sp.skeleton[:sp.size]),
		}
		if sp.n >= minDistinct {
			for _, half := range halves(sp.folded[:sp.n], sp.n) {
				s.byHalf[half] = append(s.byHalf[half], int32(len(s.names)))
			}
		}
		s.names = append(s.names, n)
		if sp.n >= minDistinct && strings.Contains(n.folded, "m") { // "nn" passes for m, but not for "rn"
			n.skeleton = strings.ReplaceAll(n.skeleton, "rn", "nn")
			s.names = append(s.names, n)
		}
	}
	s.groupHeads()
	return s
}

func (s *Set) groupHeads() {
	width := min(bits.Len(uint(len(s.names)))+3, 15)
	s.shift = 32 - width
	groups := make([][]head, 1<<width)
	for i, n := range s.names {
		var first [8]byte
		size := copy(first[:], n.skeleton)
		h := head{bytes: binary.LittleEndian.Uint64(first[:]), mask: ^uint64(0) >> (64 - 8*size), name: int32(i)}
		groups[s.group(h.bytes)] = append(groups[s.group(h.bytes)], h)
	}
	s.starts = make([]int32, 1, len(groups)+1)
	for _, group := range groups {
		s.heads = append(s.heads, group...)
		s.starts = append(s.starts, int32(len(s.heads)))
	}
}

func (s *Set) group(bytes uint64) uint32 {
	return uint32(bytes&0xffffff) * 0x9e3779b1 >> s.shift
}

// halves hashes the start and the end of a word, taking as many letters as lie on either side of the middle of a name of
// the given length. The middle letter belongs to neither, so that not even a swap of neighbours touches both.
func halves(word []byte, length int) [2]uint64 {
	const prime = 0x100000001b3 // of FNV-1
	start, end := uint64(2*length), uint64(2*length+1)
	for i := range (length - 1) / 2 {
		start = start*prime ^ uint64(word[i])
		end = end*prime ^ uint64(word[len(word)-1-i])
	}
	return [2]uint64{start, end}
}
