package lookalike

import (
	"encoding/binary"
	"strings"
)

// Find returns the most telling imitation in a key's host, whose registrable domain is site. A domain of the set and
// its subdomains imitate nothing, and neither does an IP address. The exception is a customer of a hosting service in
// the set, which is a site of its own and may imitate any other domain. Find does not allocate.
func (s *Set) Find(host, site string) Match {
	label, _, ok := strings.Cut(site, ".")
	if !ok || len(label) > maxLabel || !strings.HasSuffix(host, site) || isAddress(host) || s.owns(host, site) {
		return Match{}
	}
	subdomain := host[:len(host)-len(site)]
	subdomain = subdomain[max(0, len(subdomain)+len(label)-maxHost):]

	q := query{host: host}
	q.add(subdomain)
	q.siteStart = q.n
	q.add(label)
	s.findSkeletons(&q)
	s.findTypos(&q)
	return q.best
}

func isAddress(host string) bool { return host[0] == '[' || isDigit(host[len(host)-1]) }

func (s *Set) owns(host, site string) bool {
	for len(host) > len(site) && !s.own[host] {
		_, host, _ = strings.Cut(host, ".")
	}
	return s.own[host]
}

// A query is a host without its public suffix, and its best match so far.
type query struct {
	spelling
	host      string
	siteStart int // the first letter of the site's label
	best      Match
	bestRank  int
}

// offer completes the match of a name that starts at letter from, and keeps it if it is the best.
func (q *query) offer(n *name, from int, m Match) {
	m.Domain, m.Index, m.InSubdomain = n.domain, n.index, from < q.siteStart
	rank := m.rank(len(n.plain))
	if rank < q.bestRank || rank == q.bestRank && m.Index >= q.best.Index {
		return
	}
	if rest, ok := strings.CutSuffix(q.host, n.domain); ok && strings.HasSuffix(rest, ".") {
		return
	}
	q.best, q.bestRank = m, rank
}

// findSkeletons offers each name whose skeleton is that of some run of the host's letters.
func (s *Set) findSkeletons(q *query) {
	for from := range q.n {
		rest := q.skeleton[q.offset[from]:]
		bytes := binary.LittleEndian.Uint64(rest)
		group := s.group(bytes)
		for _, h := range s.heads[s.starts[group]:s.starts[group+1]] {
			if bytes&h.mask != h.bytes {
				continue
			}
			n := &s.names[h.name]
			end := int(q.offset[from]) + len(n.skeleton)
			if end > q.size || string(rest[:len(n.skeleton)]) != n.skeleton {
				continue
			}
			to := from
			for int(q.offset[to]) < end {
				to++
			}
			if int(q.offset[to]) == end {
				q.classify(n, from, to)
			}
		}
	}
}

// classify offers a name that the letters in [from, to) look like.
func (q *query) classify(n *name, from, to int) {
	disguised := string(q.plain[from:to]) != n.plain
	separators := q.separators(from, to)
	altered := disguised || separators != n.separators
	distinct := len(n.plain) >= minDistinct
	whole := from == q.siteStart && to == q.n
	switch {
	case whole && disguised:
		q.offer(n, from, Match{Kind: Homoglyph, Altered: true})
	case altered && !distinct:
	case whole && altered:
		q.offer(n, from, Match{Kind: Typo, Altered: true})
	case whole:
		q.offer(n, from, Match{Kind: OtherSuffix})
	case q.gaps[from] != noGap && q.continuesWith(to, n.suffix):
		q.offer(n, from, Match{Kind: Embedded, Altered: altered})
	case q.gaps[from] != noGap && q.gaps[to] != noGap:
		q.offer(n, from, Match{Kind: Token, Altered: altered})
	case distinct && separators&^n.separators == 0:
		q.offer(n, from, Match{Kind: Substring, Altered: altered})
	}
}

// findTypos offers each name that is one edit from the site's label, or from a word of the host.
func (s *Set) findTypos(q *query) {
	s.findTypo(q, q.siteStart, q.n, Typo, minDistinct)
	from := 0
	for to := 1; to <= q.n; to++ {
		if q.gaps[to] < hyphenGap {
			continue
		}
		if from != q.siteStart || to != q.n {
			s.findTypo(q, from, to, Token, minTypoToken)
		}
		from = to
	}
}

func (s *Set) findTypo(q *query, from, to int, kind Kind, shortest int) {
	word := q.folded[from:to]
	for length := max(len(word)-1, shortest); length <= len(word)+1; length++ {
		for _, half := range halves(word, length) {
			for _, i := range s.byHalf[half] {
				if n := &s.names[i]; len(n.folded) == length && oneEditApart(word, n.folded) {
					q.offer(n, from, Match{Kind: kind, Altered: true, Mistyped: true})
				}
			}
		}
	}
}
