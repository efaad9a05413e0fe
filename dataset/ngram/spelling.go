package ngram

import (
	"math"
	"strings"
)

const (
	// alphabet counts the symbols: a break, 26 letters, and any digit.
	alphabet = 28
	// perBit is the unit of surprise.
	perBit = 8
)

// spelling is a character trigram model of site names. It holds the surprise of
// each symbol after each two. N-gram weights know only the strings that they
// have met; this also recognises a random string that is new.
type spelling [alphabet * alphabet * alphabet]byte

var symbols = func() (table [256]byte) {
	for c := range byte(26) {
		table['a'+c], table['A'+c] = c+1, c+1
	}
	for c := range byte(10) {
		table['0'+c] = alphabet - 1
	}
	return table
}()

// nextTrigram moves the window of three symbols on by one character.
func nextTrigram(trigram uint, c byte) uint {
	return trigram%(alphabet*alphabet)*alphabet + uint(symbols[c])
}

// fit counts each site's name once. It ignores the labels, which would otherwise
// leak into the out-of-fold scores.
func (s *spelling) fit(examples []Example) {
	triples := make([]float64, len(s))
	seen := make(map[string]bool)
	for _, e := range examples {
		if seen[e.Site] || isAddress(e.Site) {
			continue
		}
		seen[e.Site] = true
		name, _, _ := strings.Cut(e.Site, ".")
		var trigram uint
		for _, c := range []byte(name + ".") {
			trigram = nextTrigram(trigram, c)
			triples[trigram]++
		}
	}
	var pairs, contexts [alphabet * alphabet]float64
	var singles [alphabet]float64
	var total float64
	for trigram, count := range triples {
		pairs[trigram%len(pairs)] += count
		contexts[trigram/alphabet] += count
		singles[trigram%alphabet] += count
		total += count
	}
	// Each order is smoothed towards the one below, as if by this many more counts.
	const prior = 10
	for trigram, count := range triples {
		p := (singles[trigram%alphabet] + 1) / (total + alphabet)
		p = (pairs[trigram%len(pairs)] + prior*p) / (singles[trigram/alphabet%alphabet] + prior)
		p = (count + prior*p) / (contexts[trigram/alphabet] + prior)
		s[trigram] = byte(min(math.Round(-perBit*math.Log2(p)), math.MaxUint8))
	}
}

// surprise returns the cost of a text's characters and of its end.
func (s *spelling) surprise(text string) (total int) {
	var trigram uint
	for i := range len(text) {
		trigram = nextTrigram(trigram, text[i])
		total += int(s[trigram])
	}
	return total + int(s[nextTrigram(trigram, '.')])
}
