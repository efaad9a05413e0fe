package list

import (
	"slices"
	"strings"
)

// patternIndex finds the few patterns that may match a key: by the host that a
// pattern is anchored to or, for a free one, by an n-gram of its literal text.
type patternIndex struct {
	all    []compiled
	byHost map[string][]int
	byGram map[uint64][]int
	// mayBeGram is a Bloom filter of byGram's keys, small enough to stay in the cache.
	mayBeGram *gramFilter
	// always holds the free patterns that have no n-gram.
	always  []int
	hasFree bool
}

const gramLength = 5

// gramOf returns the last gramLength bytes shifted into window, in any letter case.
func gramOf(window uint64) uint64 { return (window | 0x2020202020) << (64 - 8*gramLength) }

// gramFilter sets two bits of one word for each n-gram.
type gramFilter [1 << 11]uint64

func (f *gramFilter) place(gram uint64) (word *uint64, first, second uint64) {
	hash := gram * 0x9e3779b97f
	return &f[hash>>53], hash >> 47 & 63, hash >> 41 & 63
}

func (f *gramFilter) add(gram uint64) {
	word, first, second := f.place(gram)
	*word |= 1<<first | 1<<second
}

// next returns the index of the first byte from key[from] on that ends an n-gram
// which may be in the filter, or len(key). window holds the bytes before it.
func (f *gramFilter) next(key string, from int, window uint64) (int, uint64) {
	for ; from < len(key); from++ {
		window = window<<8 | uint64(key[from])
		if word, first, second := f.place(gramOf(window)); *word&(1<<first) != 0 && *word&(1<<second) != 0 {
			break
		}
	}
	return from, window
}

// commonText holds n-grams that are in too many URLs to narrow anything down.
const commonText = "www. .com/ .net/ .org/ /index.html /index.php? .html? /images/ /content/ /wp-content/uploads/ /static/ /assets/ /articles/ /login"

// seal drops the patterns that a $badfilter withdraws, and indexes the rest.
func (x *patternIndex) seal(isWithdrawn func(origin uint16, equals []uint16) bool) {
	if len(x.all) == 0 {
		return
	}
	equals := map[string][]uint16{}
	for _, p := range x.all {
		if !slices.Contains(equals[p.identity], p.origin) {
			equals[p.identity] = append(equals[p.identity], p.origin)
		}
	}
	x.all = slices.DeleteFunc(x.all, func(p compiled) bool { return isWithdrawn(p.origin, equals[p.identity]) })
	x.byHost, x.byGram, x.mayBeGram = map[string][]int{}, map[uint64][]int{}, new(gramFilter)
	for i := range x.all {
		p := &x.all[i]
		if p.host != "" {
			x.byHost[p.host] = append(x.byHost[p.host], i)
		} else if gram, found := x.rarestGram(p.literals); found {
			x.byGram[gram], x.hasFree = append(x.byGram[gram], i), true
			x.mayBeGram.add(gram)
		} else {
			x.always, x.hasFree = append(x.always, i), true
		}
		p.identity, p.literals = "", nil
	}
}

// rarestGram returns the n-gram under which the fewest patterns are filed so far.
func (x *patternIndex) rarestGram(literals []string) (rarest uint64, found bool) {
	lowest := 0
	for _, literal := range literals {
		var window uint64
		for i, c := range []byte(literal) {
			if window = window<<8 | uint64(c); i+1 < gramLength {
				continue
			}
			cost := len(x.byGram[gramOf(window)])
			if strings.Contains(commonText, literal[i+1-gramLength:i+1]) {
				cost += len(x.all)
			}
			if !found || cost < lowest {
				rarest, lowest, found = gramOf(window), cost, true
			}
		}
	}
	return rarest, found
}

func (x *patternIndex) appendFreeHits(hits []hit, key string, hostsOnly bool) []hit {
	var room [8]uint64
	grams := room[:0]
	for at, window := x.mayBeGram.next(key, 0, 0); at < len(key); at, window = x.mayBeGram.next(key, at+1, window) {
		grams = append(grams, gramOf(window))
	}
	if len(grams) == 0 && x.always == nil {
		return hits
	}
	slices.Sort(grams)
	for _, gram := range slices.Compact(grams) {
		hits = x.appendHits(hits, x.byGram[gram], key, hostsOnly)
	}
	return x.appendHits(hits, x.always, key, hostsOnly)
}

func (x *patternIndex) appendHits(hits []hit, candidates []int, key string, hostsOnly bool) []hit {
	for _, i := range candidates {
		p := &x.all[i]
		if hostsOnly && !p.coversHosts || !p.matches(key) {
			continue
		}
		rank := 2 * len(p.host)
		if !p.coversHosts {
			rank = pathRank + len(p.host)
		}
		hits = append(hits, hit{entry: entry{origin: p.origin}, rank: rank, start: i})
	}
	return hits
}
