package canon

import "slices"

// A class is a set of facts about a byte.
type class uint8

const (
	// inName is a lower-case letter, digit, hyphen or underscore.
	inName class = 1 << iota
	// escaped is what Safe Browsing escapes: controls, space, "#", "%" and all but ASCII.
	escaped
	// escapedInPath adds the backslash, which would otherwise be read back as a slash.
	escapedInPath
	// notInHost is what ends a host or makes a browser refuse it, less the
	// bytes that Safe Browsing's examples keep in one.
	notInHost
)

var classes = func() (table [256]class) {
	mark := func(members string, fact class) {
		for _, c := range []byte(members) {
			table[c] |= fact
		}
	}
	for c := range table {
		if c <= ' ' || c >= 0x7f {
			table[c] = escaped | escapedInPath
		}
	}
	mark("#%", escaped|escapedInPath)
	mark(`\`, escapedInPath)
	mark("abcdefghijklmnopqrstuvwxyz0123456789-_", inName)
	mark(`/\?@:[]<>^|`, notInHost)
	return table
}()

func isDigit(c byte) bool { return c-'0' < 10 }

func isLetter(c byte) bool { return c|0x20-'a' < 26 }

// hexValue returns the value of a hexadecimal digit, or 16 for any other byte.
func hexValue(c byte) byte {
	switch {
	case isDigit(c):
		return c - '0'
	case c|0x20-'a' < 6:
		return c | 0x20 - 'a' + 10
	}
	return 16
}

// unescape removes percent-escapes from text in place, however deeply they are
// nested. It decodes at the end of the output, where a decoded byte can only
// complete the escape just before it, so one pass is enough.
func unescape(text []byte) []byte {
	first := slices.Index(text, '%')
	if first < 0 {
		return text
	}
	end := first
	for _, c := range text[first:] {
		for end >= 2 && text[end-2] == '%' {
			high, low := hexValue(text[end-1]), hexValue(c)
			if high|low > 15 {
				break
			}
			c = high<<4 | low
			end -= 2
		}
		text[end] = c
		end++
	}
	return text[:end]
}

// escape percent-escapes key[start:] in place. The query begins at key[query].
func escape(key []byte, start, query int) []byte {
	needs := func(i int) bool {
		if i < query {
			return classes[key[i]]&escapedInPath != 0
		}
		return classes[key[i]]&escaped != 0
	}
	length, extra := len(key), 0
	for i := start; i < length; i++ {
		if needs(i) {
			extra += 2
		}
	}
	key = slices.Grow(key, extra)[:length+extra]
	for i := length - 1; extra > 0; i-- {
		c := key[i]
		if !needs(i) {
			key[i+extra] = c
			continue
		}
		const digits = "0123456789ABCDEF"
		extra -= 2
		key[i+extra], key[i+extra+1], key[i+extra+2] = '%', digits[c>>4], digits[c&15]
	}
	return key
}
