package ngram

import (
	"math"

	"github.com/zeebo/xxh3"
)

// A lexicon knows words of these lengths.
const minWord, maxWord = 3, 14

// lexicon is a set of words, as one bit for each word's hash. Its length is a
// power of two. It tells a name that is run together from words from one that
// can only be pronounced, which n-grams do poorly.
type lexicon []byte

// lexiconBytes is the size of the lexicon that goes with a number of buckets.
func lexiconBytes(buckets int) int { return buckets / 4 }

func (l lexicon) place(word uint64) (index int, bit byte) {
	hash := mix(kindHostWord, word) >> 32
	return int(hash>>3) & (len(l) - 1), 1 << (hash & 7)
}

func (l lexicon) has(word uint64) bool {
	index, bit := l.place(word)
	return l[index]&bit != 0
}

// fit adds the words that several sites use. Like the spelling, it ignores the labels.
func (l lexicon) fit(examples []Example) {
	// Short runs of letters recur by chance, so they need more sites.
	needed := [...]int{minWord: 40, 10, 5}
	sites, counted := make(map[uint64]int), make(map[uint64]bool)
	for _, e := range examples {
		site := xxh3.HashString(e.Site)
		for word, hash, rest := nextWord(e.Key); word != ""; word, hash, rest = nextWord(rest) {
			if len(word) < minWord || len(word) > maxWord || counted[site^hash] {
				continue
			}
			counted[site^hash] = true
			if sites[hash]++; sites[hash] == needed[min(len(word), len(needed)-1)] {
				index, bit := l.place(hash)
				l[index] |= bit
			}
		}
	}
}

// piece is a known word, or a single character if word is zero.
type piece struct {
	word uint64
	// cost is that of the cheapest pieces up to and with this one.
	start, cost int32
}

// split cuts a text into few known words and fewer unknown characters. The last
// piece of text[:n] is pieces[n].
func (l lexicon) split(pieces *[maxHostPart + 1]piece, text string) {
	const unknownCost, wordCost = 3, 4
	for end := 1; end <= len(text); end++ {
		pieces[end].cost = math.MaxInt32
	}
	for start := range len(text) {
		before := pieces[start].cost
		if before+unknownCost < pieces[start+1].cost {
			pieces[start+1] = piece{0, int32(start), before + unknownCost}
		}
		var hash uint64
		for i := start; i < min(len(text), start+maxWord) && isLetter(text[i]); i++ {
			hash = extendWord(hash, text[i])
			if i+1-start >= minWord && before+wordCost < pieces[i+1].cost && l.has(hash) {
				pieces[i+1] = piece{hash, int32(start), before + wordCost}
			}
		}
	}
}

// addWords notes the known words in a part of a host, and how well they cover it.
func (l lexicon) addWords(s *features, part kind, text string, context uint64) {
	var pieces [maxHostPart + 1]piece
	l.split(&pieces, text)
	var words, unknown, longest int
	var pattern uint64
	for end := len(text); end > 0; end = int(pieces[end].start) {
		p, class := pieces[end], classes[text[end-1]]
		if p.word != 0 {
			words, longest, class = words+1, max(longest, end-int(p.start)), 'w'
			s.add(kindHostWord, p.word)
			if p.start == 0 {
				s.add(part+partFirstWord, p.word)
			}
			if end == len(text) {
				s.add(part+partLastWord, p.word)
			}
		} else if class == 'a' {
			unknown++
		}
		if class == 'w' || class != byte(pattern) {
			pattern = pattern<<8 | uint64(class)
		}
	}
	s.add(part+partWordCount, uint64(min(words, 5))<<8|logBin(unknown))
	s.add(part+partLongestWord, logBin(longest)<<8|logBin(len(text))/3)
	s.add(part+partWordPattern, pattern)
	s.add(part+partUnknownLetters, uint64(min(unknown/3, 3))^context)
}
