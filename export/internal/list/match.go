package list

import (
	"hash/maphash"
	"net/netip"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

// hit is a rule that covers a key.
type hit struct {
	entry
	// rank is higher for a narrower rule.
	rank int
	// The rule matched key[start:end]. Of a range, start is the length in bits,
	// and of a pattern its index.
	start, end int
}

// pathRank puts a rule with a path above any with only a host.
const pathRank = 4 * canon.MaxLength

// Match returns what the lists do with a canonical key. With hostsOnly, only
// rules that cover whole hosts count. It does not allocate on ordinary keys.
func (s *Set) Match(key string, hostsOnly bool) Action {
	if s == nil || len(s.origins) <= patternSignpostOrigin+1 {
		return 0
	}
	action, _ := s.match(key, hostsOnly)
	return action
}

// Rule names the file and the entry that decide for a key, as Match has it.
func (s *Set) Rule(key string, hostsOnly bool) (file, entry string) {
	if s == nil {
		return "", ""
	}
	action, h := s.match(key, hostsOnly)
	if action == 0 {
		return "", ""
	}
	return s.files[s.origins[h.origin].file].name, s.spell(h, key)
}

func (s *Set) match(key string, hostsOnly bool) (Action, hit) {
	var room [4]hit
	host := canon.Host(key)
	hits := s.appendHostHits(room[:0], key, host, hostsOnly)
	if last := host[max(len(host)-1, 0):]; last <= "9" || last == "]" {
		hits = s.appendRangeHits(hits, host)
	}
	if s.hasPages && !hostsOnly {
		hits = s.appendPageHits(hits, key)
	}
	if s.patterns.hasFree {
		hits = s.patterns.appendFreeHits(hits, key, hostsOnly)
	}
	if len(hits) == 0 {
		return 0, hit{}
	}
	return s.decide(hits)
}

func (s *Set) appendHostHits(hits []hit, key, host string, hostsOnly bool) []hit {
	for at := 0; ; {
		if suffix := host[at:]; len(suffix) <= s.longestHost {
			digest := maphash.String(hostSeed, suffix)
			for _, origin := range s.digests.find(digest) {
				h := hit{entry{digest, origin}, 2 * len(suffix), at, len(host)}
				switch shape := s.origins[origin].shape; {
				case shape == wholeHost, shape == subdomains && at > 0:
					hits = append(hits, h)
				case shape == exactHost && at == 0:
					h.rank++
					hits = append(hits, h)
				case shape == openSignpost && !hostsOnly:
					hits = s.appendPrefixHits(hits, key, h, []int{s.origins[origin].length}, false)
				case shape == closedSignpost && !hostsOnly:
					hits = s.appendPrefixHits(hits, key, h, s.closedPaths, true)
				case shape == patternSignpost:
					hits = s.patterns.appendHits(hits, s.patterns.byHost[suffix], key, hostsOnly)
				}
			}
		}
		dot := strings.IndexByte(host[at:], '.')
		if dot < 0 {
			return hits
		}
		at += dot + 1
	}
}

// appendPrefixHits tries the path at each of the lengths, which rise.
func (s *Set) appendPrefixHits(hits []hit, key string, host hit, lengths []int, closed bool) []hit {
	var room [256]byte
	written, folded := key[host.end:], room[:0]
	for _, length := range lengths {
		if length > len(written) {
			break
		}
		if closed && length < len(written) && !separator[written[length]] {
			continue
		}
		for _, c := range []byte(written[len(folded):length]) {
			folded = append(folded, lower[c])
		}
		digest := host.digest + maphash.Bytes(pathSeed, folded)
		for _, origin := range s.digests.find(digest) {
			if shape := s.origins[origin].shape; (shape != openPrefix) == closed && (shape != wholePrefix || length == len(written)) {
				hits = append(hits, hit{entry{digest, origin}, pathRank + host.rank/2 + length, host.start, host.end + length})
			}
		}
	}
	return hits
}

func (s *Set) appendPageHits(hits []hit, key string) []hit {
	path, query := split(key)
	pathDigest := maphash.String(pageSeed, path)
	for end, parameters, digest := 0, 0, pathDigest; ; parameters++ {
		for _, origin := range s.digests.find(digest) {
			hits = append(hits, hit{entry{digest, origin}, pathRank + len(path) + 1 + end, 0, end})
		}
		if end == len(query) || parameters == s.mostParameters {
			return hits
		}
		if next := strings.IndexByte(query[end+1:], '&'); next >= 0 {
			end += 1 + next
		} else {
			end = len(query)
		}
		digest = pathDigest + maphash.String(querySeed, query[:end])
	}
}

func (s *Set) appendRangeHits(hits []hit, host string) []hit {
	if s.rangeBits[0] == nil && s.rangeBits[1] == nil {
		return hits
	}
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	if err != nil {
		return hits
	}
	for _, bits := range s.rangeBits[family(address)] {
		digest := rangeDigest(netip.PrefixFrom(address, bits).Masked())
		for _, origin := range s.digests.find(digest) {
			// Any range is wider than the rule for one host.
			hits = append(hits, hit{entry: entry{digest, origin}, rank: bits - 128, start: bits})
		}
	}
	return hits
}

func family(address netip.Addr) int { return address.BitLen() / 128 }

func rangeDigest(prefix netip.Prefix) uint64 {
	var text [18]byte
	*(*[16]byte)(text[:]), text[16], text[17] = prefix.Addr().As16(), byte(prefix.Bits()), byte(family(prefix.Addr()))
	return maphash.Bytes(rangeSeed, text[:])
}

// decide picks the narrowest of the hits that stand, an allow list's first.
func (s *Set) decide(hits []hit) (action Action, best hit) {
	for _, h := range hits {
		if !s.stands(h, hits) {
			continue
		}
		a := s.files[s.origins[h.origin].file].action
		switch {
		case action == 0:
		case a != action && !s.narrowestWins:
			if a == Block {
				continue
			}
		case h.rank <= best.rank:
			continue
		}
		action, best = a, h
	}
	return action, best
}

// stands reports whether a hit does what its list is for, and no other undoes it.
// In a block list that is a rule which no exception lifts. An allow list that has
// exceptions allows by them alone, and not past an important or narrower block.
func (s *Set) stands(h hit, hits []hit) bool {
	o := &s.origins[h.origin]
	f := &s.files[o.file]
	if f.action == Allow && !f.hasExceptions {
		return true
	}
	if o.exception != (f.action == Allow) {
		return false
	}
	for _, rival := range hits {
		r := &s.origins[rival.origin]
		var undone bool
		switch {
		case r.exception == o.exception:
		case f.action == Allow:
			undone = r.file == o.file && !o.important && (r.important || rival.rank > h.rank)
		case r.syntax == rule.DNS:
			undone = r.file == o.file && rival.rank > h.rank
		default:
			undone = r.reaches(o, s.files) && (r.important || !o.important)
		}
		if undone {
			return false
		}
	}
	return true
}

// spell returns the text of the entry behind a hit.
func (s *Set) spell(h hit, key string) string {
	o := &s.origins[h.origin]
	if o.shape == pattern {
		return s.patterns.all[h.start].text
	}
	if text, kept := s.spellings[h.entry]; kept {
		return text
	}
	var matched string
	switch o.shape {
	case page:
		path, query := split(key)
		if matched = path; o.slash {
			matched += "/"
		}
		if h.end > 0 {
			matched += "?" + query[:h.end]
		}
	case addressRange:
		address, _ := netip.ParseAddr(strings.Trim(canon.Host(key), "[]")) // it was parsed for the hit
		matched = netip.PrefixFrom(address, h.start).Masked().String()
	case wholeHost, exactHost, subdomains:
		matched = key[h.start:h.end]
	default:
		matched = strings.ToLower(key[h.start:h.end])
	}
	return o.before + matched + o.after
}
