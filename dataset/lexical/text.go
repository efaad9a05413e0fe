package lexical

import "math"

// class is a set of character classes. Each byte is one character.
type class uint16

const (
	digit class = 1 << iota
	letter
	other // neither digit nor letter
	vowel
	ace
	dot
	pathBreak
	nameBreak
	wordBreak
	special
	delimiter
	symbol
	queryBreak
	sensitiveBreak
)

// classes holds the classes of each byte.
var classes = func() (table [256]class) {
	for set, members := range map[class]string{
		digit:          "0123456789",
		letter:         "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
		vowel:          "aeiouAEIOU",
		ace:            "aceACE",
		dot:            ".",
		pathBreak:      "/.?=-_",
		nameBreak:      "/.",
		wordBreak:      "/.?=-_&~@!#,: ",
		special:        "/@#!",
		delimiter:      "-_.",
		symbol:         "./:?=,;()+&",
		queryBreak:     "=&",
		sensitiveBreak: "/.?=&;",
	} {
		for _, c := range []byte(members) {
			table[c] |= set
		}
	}
	for c := range table {
		if table[c]&(digit|letter) == 0 {
			table[c] |= other
		}
	}
	return table
}()

// in returns 1 if c belongs to the set and 0 if not. The loops below add and
// multiply by it, because branches on a URL's characters cannot be predicted.
func in(c byte, set class) int {
	if classes[c]&set != 0 {
		return 1
	}
	return 0
}

// count returns the number of characters of text in each of two sets.
func count(text string, first, second class) (inFirst, inSecond int) {
	for i := range len(text) {
		inFirst += in(text[i], first)
		inSecond += in(text[i], second)
	}
	return inFirst, inSecond
}

// tokens returns the number of non-empty pieces between the breaks.
func tokens(text string, breaks class) (n int) {
	previous := 1
	for i := range len(text) {
		current := in(text[i], breaks)
		n += previous &^ current
		previous = current
	}
	return n
}

// gaps returns the runs of breaks that a token follows, or -1 for a text of
// breaks alone. In Java it is text.split("[breaks]+").length - 1.
func gaps(text string, breaks class) int {
	if text == "" {
		return 0
	}
	n := tokens(text, breaks)
	if n == 0 {
		return -1
	}
	return n + in(text[0], breaks) - 1
}

// pieces returns the number and the total length of the pieces that Java's
// text.split("[breaks]") gives: empty ones count, except at the end.
func pieces(text string, breaks class) (n, length int) {
	if text == "" {
		return 1, 0
	}
	if text = trimEnd(text, breaks); text == "" {
		return 0, 0
	}
	for i := range len(text) {
		n += in(text[i], breaks)
	}
	return n + 1, len(text) - n
}

func trimEnd(text string, breaks class) string {
	for text != "" && classes[text[len(text)-1]]&breaks != 0 {
		text = text[:len(text)-1]
	}
	return text
}

// cutLastToken returns the last token and the text before it. The token is
// empty if there is none.
func cutLastToken(text string, breaks class) (before, token string) {
	text = trimEnd(text, breaks)
	start := len(text)
	for start > 0 && classes[text[start-1]]&breaks == 0 {
		start--
	}
	return text[:start], text[start:]
}

// longestToken returns the length of the longest piece between the breaks.
func longestToken(text string, breaks class) (longest int) {
	run := 0
	for i := range len(text) {
		run = (run + 1) & (in(text[i], breaks) - 1)
		longest = max(longest, run)
	}
	return longest
}

// longestWord returns the length of the longest token without a digit.
func longestWord(text string) (longest int) {
	run, spoilt := 0, 0 // spoilt is all ones once the token has a digit
	for i := range len(text) {
		inside := in(text[i], wordBreak) - 1
		longest = max(longest, run&^spoilt&^inside)
		run = (run + 1) & inside
		spoilt = (spoilt | -in(text[i], digit)) & inside
	}
	return max(longest, run&^spoilt)
}

// alternations counts the places where a digit follows a letter other than the
// first character, and those where a letter stands between two digits.
func alternations(text string) (letterDigit, digitLetterDigit int) {
	if text == "" {
		return 0, 0
	}
	lastDigit, lastLetter, digitLetter := in(text[0], digit), 0, 0
	for i := 1; i < len(text); i++ {
		isDigit, isLetter := in(text[i], digit), in(text[i], letter)
		letterDigit += lastLetter & isDigit
		digitLetterDigit += digitLetter & isDigit
		lastDigit, lastLetter, digitLetter = isDigit, isLetter, lastDigit&isLetter
	}
	return letterDigit, digitLetterDigit
}

// sensitiveText is what the published column matches tokens against. It looks
// like a variable's name that was quoted in place of the word list it stood for.
const sensitiveText = "fileName"

// sensitiveEnds has bit i+1 set for the byte at position i of sensitiveText.
var sensitiveEnds = func() (table [256]uint16) {
	for i, c := range []byte(sensitiveText) {
		table[c] |= 2 << i
	}
	return table
}()

// sensitiveTokens counts the tokens that, without their digits, are a non-empty
// substring of sensitiveText. It is the shift-and search of Baeza-Yates and Gonnet.
func sensitiveTokens(text string) (n int) {
	const empty = 1<<(len(sensitiveText)+1) - 1
	ends := uint16(empty) // where in sensitiveText the token so far can end
	for i := range len(text) {
		switch c := text[i]; {
		case classes[c]&sensitiveBreak != 0:
			if ends != 0 && ends != empty {
				n++
			}
			ends = empty
		case ends != 0 && classes[c]&digit == 0:
			ends = ends << 1 & sensitiveEnds[c]
		}
	}
	if ends != 0 && ends != empty {
		n++
	}
	return n
}

// smallNLogN holds n ln n for the counts of ordinary URLs.
var smallNLogN = func() (table [512]float64) {
	for n := 2; n < len(table); n++ {
		table[n] = float64(n) * math.Log(float64(n))
	}
	return table
}()

func nLogN(n uint32) float64 {
	if n < uint32(len(smallNLogN)) {
		return smallNLogN[n]
	}
	return float64(float64(n) * math.Log(float64(n))) // the conversion forbids a fused add
}

// mix returns the numbers of digits and letters, and Shannon's entropy of the
// characters divided by the logarithm of the length (0 below two characters).
func mix(text string) (digits, letters int, entropy float32) {
	var counts [256]uint32
	for i := range len(text) {
		counts[text[i]]++
		digits += in(text[i], digit)
		letters += in(text[i], letter)
	}
	var sum float64
	for i := range len(text) {
		c := text[i]
		sum += nLogN(counts[c])
		counts[c] = 0
	}
	if len(text) > 1 {
		entropy = float32(1 - sum/nLogN(uint32(len(text))))
	}
	return digits, letters, entropy
}

// ratio returns a/b, or 0 where the published tables hold NaN or Infinity.
func ratio(a, b int) float32 {
	if b == 0 {
		return 0
	}
	return float32(a) / float32(b)
}
