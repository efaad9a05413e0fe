package canon

import (
	"errors"
	"strings"
)

// MaxLength is the most bytes that a URL or its key may have.
const MaxLength = 64 << 10

// ErrTooLong reports a URL, or the key of one, that is longer than MaxLength.
var ErrTooLong = errors.New("URL is longer than the limit of 64 KiB")

// Key returns the canonical key of a URL. Text that is no URL is an error that
// names the cause and never quotes the text. The key may share memory with raw.
func Key(raw string) (string, error) {
	if key, ok := plainKey(raw); ok {
		return key, nil
	}
	var buffer [512]byte
	key, err := appendRewritten(buffer[:0], raw)
	return string(key), err
}

// AppendKey appends the key of raw to dst, or returns dst and an error as Key
// does. Given room in dst, it allocates only for international host names,
// defanged text, and text with tabs or line breaks inside.
func AppendKey(dst []byte, raw string) ([]byte, error) {
	if key, ok := plainKey(raw); ok {
		return append(dst, key...), nil
	}
	return appendRewritten(dst, raw)
}

// appendRewritten applies every rule. It works in the spare room of dst.
func appendRewritten(dst []byte, raw string) ([]byte, error) {
	if len(raw) > MaxLength {
		return dst, ErrTooLong
	}
	host, rest, err := split(raw)
	if err != nil {
		return dst, err
	}
	key, err := appendHost(dst, host)
	if err != nil {
		return dst, err
	}
	key = appendPathAndQuery(key, rest)
	if len(key)-len(dst) > MaxLength {
		return dst, ErrTooLong
	}
	return key, nil
}

// plainKey recognises the common URL that is already a scheme and a key. It is
// only a short cut: whatever it accepts, appendRewritten treats the same way.
func plainKey(raw string) (key string, ok bool) {
	if len(raw) > MaxLength {
		return "", false
	}
	key, ok = strings.CutPrefix(raw, "https://")
	if !ok {
		key = strings.TrimPrefix(raw, "http://")
	}
	end := plainHostLength(key)
	if end == 0 || end == len(key) || key[end] != '/' || !isPlainPath(key[end:]) {
		return "", false
	}
	return key, true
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
	if label == end || isDigit(text[label]) {
		return 0
	}
	return end
}

// isPlainPath reports whether a path and query certainly need no rewriting.
func isPlainPath(text string) bool {
	var found, previous class
	for i := range len(text) {
		current := classes[text[i]]
		// Shifting turns the previous byte's isSlash into isSlashOrDot.
		found |= current & (escapedInPath | previous<<1&isSlashOrDot)
		previous = current
	}
	return found == 0
}
