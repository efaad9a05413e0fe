package ngram

import "math/bits"

// kind keeps features of different meaning apart. The values are part of the
// stored form: add to the end, and raise formatVersion.
type kind uint64

const (
	kindBias kind = iota
	kindAddress
	kindSuffix
	kindTopLevel
	kindPlatform
	kindPopular
	kindPopularSite
	kindHostWord
	kindDepth
	kindSuffixOfSubdomain
	kindLabel
	kindPathGram
	kindPathLength
	kindPathDepth
	kindPathShape
	kindPathWord
	kindPathSurprise
	kindExtension
	kindSegment
	kindQuery
	kindWordSeparators
	kindHostWordInPath
	// kindGram is shared by the name, the subdomain and the start of the path, so
	// that a word such as "login" learned in one place is known in the others.
	kindGram
	kindTenantGram
	kindPopularWord
	// Each of these is the first of the kinds that describe a part of the host.
	kindName      kind = 32
	kindSubdomain kind = 48
)

// These are added to kindName or kindSubdomain.
const (
	partLength kind = iota
	partDigits
	partHyphens
	partShape
	partSurprise
	partSurpriseByLength
	partTotalSurprise
	partFirstWord
	partLastWord
	partWordCount
	partLongestWord
	partWordPattern
	partUnknownLetters
)

// maxFeatures is more than the longest parts that are read can give.
const maxFeatures = 2048

// features holds the hashes of a key's features: the host's, then the path's.
type features struct {
	count, ofHost int
	hashes        [maxFeatures]uint32
}

func (s *features) host() []uint32 { return s.hashes[:s.ofHost] }
func (s *features) path() []uint32 { return s.hashes[s.ofHost:s.count] }

// dropOut drops the share dropout of the features. The salt picks which.
func (s *features) dropOut(salt uint32) {
	keep := func(kept, hashes []uint32) []uint32 {
		for _, hash := range hashes {
			if float32((hash^salt)*0x9e3779b1) >= dropout*(1<<32) {
				kept = append(kept, hash)
			}
		}
		return kept
	}
	host := keep(s.hashes[:0], s.host())
	s.ofHost, s.count = len(host), len(keep(host, s.path()))
}

// mix hashes a value of a kind to 64 bits, of which the upper are the best.
func mix(k kind, value uint64) uint64 {
	x := (value ^ uint64(k+1)*0xd6e8feb86659fd93) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) * 0xd6e8feb86659fd93
}

// add notes a feature in two buckets. That lets it learn faster than an n-gram,
// which has many neighbours to speak with it.
func (s *features) add(k kind, value uint64) {
	hash := mix(k, value)
	s.hashes[s.count], s.hashes[s.count+1] = uint32(hash>>40), uint32(hash>>16)
	s.count += 2
}

// addGrams notes the 2- to 5-grams of a text between start and end marks.
func (s *features) addGrams(k kind, text string) {
	window, salt := uint64('^'), mix(k, 0)
	hash := func(gram uint64) uint32 { return uint32((gram ^ salt) * 0x9e3779b97f4a7c15 >> 40) }
	for i := range len(text) + 1 {
		c := byte('$')
		if i < len(text) {
			c = folded[text[i]]
		}
		window = window<<8 | uint64(c)
		*(*[4]uint32)(s.hashes[s.count:]) = [4]uint32{
			hash(window & 0xffff), hash(window & 0xffffff), hash(window & 0xffffffff), hash(window & 0xffffffffff),
		}
		s.count += min(i+1, 4)
	}
}

// folded maps capitals to small letters and digits to 0. classes maps small
// letters to a, capitals to A and digits to 0.
var folded, classes = func() (folded, classes [256]byte) {
	for i := range folded {
		c := byte(i)
		switch {
		case c >= '0' && c <= '9':
			folded[c], classes[c] = '0', '0'
		case c >= 'A' && c <= 'Z':
			folded[c], classes[c] = c-'A'+'a', 'A'
		case c >= 'a' && c <= 'z':
			folded[c], classes[c] = c, 'a'
		default:
			folded[c], classes[c] = c, c
		}
	}
	return folded, classes
}()

// shape hashes the classes of a text's first runs: "ab12-c" has the runs a0-a.
func shape(text string, runs int) (hash uint64) {
	var last byte
	for i := 0; i < len(text) && runs > 0; i++ {
		if class := classes[text[i]]; class != last {
			hash, last = hash*131+uint64(class), class
			runs--
		}
	}
	return hash
}

// logBin keeps counts below 8, and gives larger ones four bands to a doubling.
func logBin(n int) uint64 {
	if n < 8 {
		return uint64(n)
	}
	length := bits.Len(uint(n))
	return uint64(4*length - 8 + n>>(length-3)&3)
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// extendWord returns the hash of a word with one more letter, in any letter case.
func extendWord(hash uint64, letter byte) uint64 { return hash*131 + uint64(letter|0x20) }

// nextWord returns the first run of letters, its hash in any letter case, and
// the text after it. The word is empty if there is none.
func nextWord(text string) (word string, hash uint64, rest string) {
	start := 0
	for start < len(text) && !isLetter(text[start]) {
		start++
	}
	end := start
	for ; end < len(text) && isLetter(text[end]); end++ {
		hash = extendWord(hash, text[end])
	}
	return text[start:end], hash, text[end:]
}
