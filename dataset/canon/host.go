package canon

import (
	"bytes"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/deepbf/deepbf/dataset/canon/internal/uts46"
)

var (
	errHostByte = errors.New(`not a URL: the host has one of / \ ? @ : [ ] < > ^ |`)
	errDefanged = errors.New("not a URL: the host has a defanged dot that is escaped or nested")
	errIPv6     = errors.New("not a URL: the text in brackets is not an IPv6 address")
)

// appendHost appends the canonical form of a host as written.
func appendHost(key []byte, host string, mappings []*uts46.Mapping) ([]byte, error) {
	if host != "" && plainHostLength(host) == len(host) {
		return append(key, host...), nil
	}
	if strings.HasPrefix(host, "[") {
		return appendIPv6(key, host)
	}
	start := len(key)
	key = append(key, host...)
	name := foldName(unescape(key[start:]))
	if ascii, ok := toASCII(name, mappings); ok {
		key = append(key[:start], ascii...)
		name = foldName(key[start:])
	}
	// Some resolvers read an address up to the first space; so does Safe Browsing.
	beforeSpace, _, _ := bytes.Cut(name, []byte{' '})
	if address, ok := parseIPv4(beforeSpace); ok {
		return address.AppendTo(key[:start]), nil
	}
	switch {
	case len(name) == 0:
		return nil, errNoHost
	case contains(strings.Trim(host, " "), ' '):
		return nil, errSpace
	case slices.ContainsFunc(name, func(c byte) bool { return classes[c]&notInHost != 0 }):
		return nil, errHostByte
	case bytes.ContainsAny(name, "({") && hasDefangedDot(string(name)):
		return nil, errDefanged
	}
	return escape(key[:start+len(name)], start, start), nil
}

// foldName lowers ASCII letters and drops empty labels, in place.
func foldName(name []byte) []byte {
	end := 0
	for _, c := range name {
		if c == '.' && (end == 0 || name[end-1] == '.') {
			continue
		}
		if isLetter(c) {
			c |= 0x20
		}
		name[end] = c
		end++
	}
	return bytes.TrimSuffix(name[:end], []byte{'.'})
}

// toASCII returns the Punycode form of an international name, by the first mapping
// that accepts it. It reports false for a name that is ASCII already or that a
// browser refuses.
func toASCII(name []byte, mappings []*uts46.Mapping) (string, bool) {
	if !slices.ContainsFunc(name, func(c byte) bool { return c >= utf8.RuneSelf }) || !utf8.Valid(name) {
		return "", false
	}
	for _, mapping := range mappings {
		if ascii, ok := mapping.ToASCII(string(name)); ok {
			return ascii, !contains(ascii, '%')
		}
	}
	return "", false
}

// appendIPv6 appends a bracketed address in its shortest form, or as IPv4 if it
// is an IPv4-mapped one.
func appendIPv6(key []byte, host string) ([]byte, error) {
	text, closed := strings.CutSuffix(host[1:], "]")
	address, err := netip.ParseAddr(text)
	switch {
	case !closed || err != nil || !address.Is6() || address.Zone() != "":
		return nil, errIPv6
	case address.Is4In6():
		return address.Unmap().AppendTo(key), nil
	}
	return append(address.AppendTo(append(key, '[')), ']'), nil
}

// parseIPv4 reads one to four numbers with dots between them. The last fills
// the remaining bytes. A number too large for its place loses its high bits, as
// in Google's Safe Browsing client; a browser refuses it.
func parseIPv4(name []byte) (netip.Addr, bool) {
	var address [4]byte
	name = bytes.TrimSuffix(name, []byte{'.'})
	for place := range address {
		part, rest, more := bytes.Cut(name, []byte{'.'})
		number, ok := parseNumber(part)
		if !ok {
			break
		}
		if more {
			address[place], name = byte(number), rest
			continue
		}
		for i := 3; i >= place; i-- {
			address[i], number = byte(number), number>>8
		}
		return netip.AddrFrom4(address), true
	}
	return netip.Addr{}, false
}

// parseNumber reads a 32-bit number in lower-case C notation. "0x" alone is 0.
func parseNumber(text []byte) (number uint64, ok bool) {
	base := byte(10)
	switch {
	case len(text) == 0:
		return 0, false
	case bytes.HasPrefix(text, []byte("0x")):
		base, text = 16, text[2:]
	case text[0] == '0':
		base = 8
	}
	for _, c := range text {
		digit := hexValue(c)
		number = number*uint64(base) + uint64(digit)
		if digit >= base || number >= 1<<32 {
			return 0, false
		}
	}
	return number, true
}
