package canon

import (
	"encoding/binary"
	"strings"
)

// cutPlain recognises the common URL whose host and path are canonical already,
// and returns no host for any other. It also returns the key, if that stands in
// raw in one piece. It is only a short cut: appendRewritten gives the same key.
func cutPlain(raw string) (host, path, key string) {
	text, ok := strings.CutPrefix(raw, "https://")
	if !ok {
		text = strings.TrimPrefix(raw, "http://")
	}
	end := plainHostLength(text)
	if end == 0 || len(raw) >= MaxLength {
		return "", "", ""
	}
	host, path = text[:end], text[end:]
	switch {
	case (path == "" || path == ":443") && contains(host, '.'):
		return host, "/", ""
	case isPlainPath(path):
		return host, path, text
	}
	return "", "", ""
}

// plainHostLength returns the length of the lower-case name that text starts
// with, or 0 if that name has an empty label or might be an IPv4 address.
func plainHostLength(text string) int {
	label, end := 0, 0
	for ; end < len(text); end++ {
		if c := text[end]; classes[c]&inName == 0 {
			if c != '.' {
				break
			}
			if label == end {
				return 0
			}
			label = end + 1
		}
	}
	if label == end || !isLetter(text[label]) {
		return 0
	}
	return end
}

// isPlainPath reports whether text is a path and query that certainly need no
// rewriting. It reads eight bytes at a time.
func isPlainPath(text string) bool {
	if text == "" || text[0] != '/' {
		return false
	}
	if len(text) < 8 {
		padded := [8]byte{'a', 'a', 'a', 'a', 'a', 'a', 'a', 'a'}
		copy(padded[:], text)
		return suspects(binary.LittleEndian.Uint64(padded[:])) == 0
	}
	found := suspects(binary.LittleEndian.Uint64([]byte(text[len(text)-8:])))
	// Words overlap by a byte, so that every pair of neighbours is within one.
	for ; len(text) > 8; text = text[7:] {
		found |= suspects(binary.LittleEndian.Uint64([]byte(text[:8])))
	}
	return found == 0
}

// suspects is nonzero if the bytes of word include "//", "/.", a backslash, or
// anything outside "&" to "~". A byte's high bit shows that subtracting from it
// borrowed, or that it is not ASCII.
func suspects(word uint64) uint64 {
	const each = 0x0101010101010101
	backslashes := word ^ each*'\\'
	pairs := (word ^ each*'/') | ((word>>8 | each) ^ each*'/') // '.'|1 is '/'
	return (word | (word + each) | (word - each*'&') | (backslashes - each) | (pairs - each)) & (each * 0x80)
}
