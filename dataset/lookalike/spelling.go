package lookalike

import "strings"

// maxHost is the most bytes in a DNS name.
const maxHost = 253

// A gap is what lies between two letters.
type gap uint8

const (
	noGap    gap = iota
	digitGap     // a digit beside a letter, as in "example24"
	hyphenGap
	dotGap // also either end
)

// A spelling is a host, or part of one, as a reader sees it: decoded, and with its separators set aside.
//
// A letter is one byte. Outside ASCII it is the low seven bits of its code point with the top bit set, which keeps the
// letters of any one alphabet apart.
type spelling struct {
	n      int              // letters
	plain  [maxHost]byte    // as written
	folded [maxHost]byte    // homoglyphs replaced by their letters
	gaps   [maxHost + 1]gap // before each letter, and after the last

	size     int                 // of the skeleton
	skeleton [2*maxHost + 8]byte // the strokes of folded, then zeros, so that eight bytes load anywhere
	offset   [maxHost + 1]uint16 // where each letter's strokes start
}

// add appends dot-separated labels, of at most maxHost bytes over all calls.
func (s *spelling) add(labels string) {
	for labels != "" {
		var label string
		label, labels, _ = strings.Cut(labels, ".")
		s.gaps[s.n] = dotGap
		if encoded, ok := strings.CutPrefix(label, "xn--"); ok && s.addPunycode(encoded) {
			continue
		}
		for i := range len(label) {
			s.addASCII(label[i])
		}
	}
	s.gaps[s.n] = dotGap
	s.offset[s.n] = uint16(s.size)
}

func (s *spelling) addPunycode(encoded string) bool {
	var runes [maxLabel]rune
	n := decodePunycode(&runes, encoded)
	for _, r := range runes[:n] {
		plain := 0x80 | byte(r)
		switch letter, ok := latin[r]; {
		case r < 0x80:
			s.addASCII(byte(r))
		case ok:
			s.addLetter(plain, letter)
		case !isAccent(r):
			s.addLetter(plain, plain)
		case s.n > 0:
			s.plain[s.n-1] |= 0x80
		}
	}
	return n > 0
}

func (s *spelling) addASCII(c byte) {
	if c == '-' || c == '_' {
		s.gaps[s.n] = max(s.gaps[s.n], hyphenGap)
		return
	}
	s.addLetter(c, fold(c))
}

func (s *spelling) addLetter(plain, folded byte) {
	if s.gaps[s.n] == noGap && isDigit(plain) != isDigit(s.plain[s.n-1]) {
		s.gaps[s.n] = digitGap
	}
	s.plain[s.n], s.folded[s.n], s.offset[s.n] = plain, folded, uint16(s.size)
	s.n++
	first, second := strokes(folded)
	s.skeleton[s.size], s.skeleton[s.size+1] = first, second
	s.size++
	if second != 0 {
		s.size++
	}
}

// separators has bit i set if a hyphen or dot precedes letter from+i.
func (s *spelling) separators(from, to int) (bits uint64) {
	for i := from + 1; i < to; i++ {
		if s.gaps[i] >= hyphenGap {
			bits |= 1 << min(i-from, 63)
		}
	}
	return bits
}

// continuesWith reports whether the letters from at on are those of a suffix such as "co.uk", and then a separator.
func (s *spelling) continuesWith(at int, suffix string) bool {
	for i := range len(suffix) {
		if suffix[i] == '.' {
			continue
		}
		if at == s.n || s.plain[at] != suffix[i] {
			return false
		}
		at++
	}
	return s.gaps[at] >= hyphenGap
}

// oneEditApart reports whether one insertion, deletion, substitution or swap of neighbours turns a into b.
func oneEditApart(a []byte, b string) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	if len(a) == 2 && len(b) == 2 {
		return a[0] == b[1] && a[1] == b[0]
	}
	return max(len(a), len(b)) == 1
}
