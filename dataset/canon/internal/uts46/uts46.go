// Package uts46 turns an international host name into ASCII as browsers do: by
// UTS #46 with the settings of the URL Standard's "domain to ASCII".
//
// golang.org/x/net/idna does the same with tables that follow the version of Go.
// Here each version of Unicode is a table that never changes, read on first use.
package uts46

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

var (
	//go:embed unicode15.txt
	unicode15 string
	//go:embed unicode17.txt
	unicode17 string
)

// Mapping is UTS #46 for one version of Unicode.
type Mapping struct {
	table func() *table
	// likeIDNA follows the package idna, which made the keys of version 1, where it
	// differs from browsers: runs of over 30 combining marks are broken up, and a
	// right-to-left character counts even if its mapping is not one.
	likeIDNA bool
}

// The mappings.
var (
	Unicode15 = &Mapping{table: sync.OnceValue(func() *table { return parse(unicode15) }), likeIDNA: true}
	Unicode17 = &Mapping{table: sync.OnceValue(func() *table { return parse(unicode17) })}
)

// maxNameRunes bounds the quadratic cost of Punycode. DNS carries no longer name.
const maxNameRunes = 255

const punycodePrefix = "xn--"

// ToASCII returns the Punycode form of a name in valid UTF-8, or false if a
// browser refuses it.
func (m *Mapping) ToASCII(name string) (string, bool) {
	// The length counts after mapping, which removes padding such as soft hyphens.
	mapped, ok := m.toUnicode(name)
	if !ok || utf8.RuneCountInString(mapped) > maxNameRunes {
		return "", false
	}
	// Normalising can bring up characters that have yet to be checked.
	if mapped != name {
		if mapped, ok = m.toUnicode(mapped); !ok {
			return "", false
		}
	}
	ascii, err := idna.Punycode.ToASCII(mapped) // RFC 3492 alone, which needs no table
	return ascii, err == nil
}

// toUnicode maps, normalises and checks a name, and decodes its Punycode labels.
func (m *Mapping) toUnicode(name string) (string, bool) {
	t := m.table()
	runes := make([]rune, 0, 64)
	rightToLeft := false
	for _, r := range name {
		c := t.lookup(r)
		rightToLeft = rightToLeft || c.isRightToLeft() && (c.status == valid || m.likeIDNA)
		switch c.status {
		case valid:
			runes = append(runes, r)
		case shifted:
			runes = append(runes, r-c.first+c.to[0])
		case replaced:
			runes = append(runes, c.to...)
		default:
			return "", false
		}
	}
	labels := strings.Split(string(t.normalise(runes, m.likeIDNA)), ".")
	for i, label := range labels {
		if strings.HasPrefix(label, punycodePrefix) {
			decoded, ok := m.decodeLabel(label)
			if !ok {
				return "", false
			}
			labels[i] = decoded
			rightToLeft = rightToLeft || strings.ContainsFunc(decoded, func(r rune) bool { return t.lookup(r).isRightToLeft() })
		}
	}
	for _, label := range labels {
		if label != "" && (t.startsWithMark(label) || !t.joinersFit(label) || rightToLeft && !t.meetsBidiRule(label)) {
			return "", false
		}
	}
	return strings.Join(labels, "."), true
}

// decodeLabel accepts only the Punycode of a label that needs no more mapping.
func (m *Mapping) decodeLabel(label string) (string, bool) {
	decoded, err := idna.Punycode.ToUnicode(label)
	t, runes := m.table(), []rune(decoded)
	return decoded, err == nil && !strings.HasPrefix(decoded, punycodePrefix) &&
		slices.ContainsFunc(runes, func(r rune) bool { return r >= utf8.RuneSelf }) &&
		!slices.ContainsFunc(runes, func(r rune) bool { return t.lookup(r).status != valid }) &&
		slices.Equal(runes, t.normalise(runes, m.likeIDNA))
}
