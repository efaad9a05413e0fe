package idna

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
)

type span struct {
	first, last rune
	kind        string
	to          []rune
}

// PrintTable prints a line for each run of characters that are alike.
func PrintTable() {
	var spans []span
	for r := range rune(utf8.MaxRune + 1) {
		s, allowed := describe(r)
		if !allowed {
			continue
		}
		if n := len(spans) - 1; n >= 0 && spans[n].continuesWith(s) {
			spans[n].last = r
		} else {
			spans = append(spans, s)
		}
	}
	for _, s := range spans {
		line := fmt.Sprintf("%x", s.first)
		if s.last != s.first {
			line += fmt.Sprintf("-%x", s.last)
		}
		line += " " + s.kind
		for _, r := range s.to {
			line += fmt.Sprintf(" %x", r)
		}
		fmt.Println(line)
	}
}

func (s span) continuesWith(next span) bool {
	if s.last+1 != next.first || s.kind != next.kind {
		return false
	}
	if s.kind[0] == 's' {
		return next.to[0]-s.to[0] == next.first-s.first
	}
	return slices.Equal(s.to, next.to)
}

var bidiLetters = map[bidi.Class]string{
	bidi.L: "L", bidi.R: "R", bidi.AL: "R", bidi.AN: "A", bidi.EN: "E", bidi.NSM: "M",
	bidi.ES: "N", bidi.CS: "N", bidi.ET: "N", bidi.ON: "N", bidi.BN: "N",
}

func describe(r rune) (s span, allowed bool) {
	if !utf8.ValidRune(r) {
		return s, false
	}
	text := string(r)
	value, _ := trie.lookupString(text)
	c := info(value)
	properties, _ := bidi.LookupRune(r)
	direction, known := bidiLetters[properties.Class()]
	if !known {
		direction = "X"
	}
	joining := string("-LDTR"[c.joinType()])
	s = span{first: r, last: r}
	switch new(Profile).simplify(c.category()) {
	case valid:
		mark := "-"
		if c.isViramaModifier() {
			mark = "V"
		} else if c.isModifier() {
			mark = "M"
		}
		s.kind, s.to = "v"+direction+joining+mark, parts(r)
		if class := norm.NFC.PropertiesString(text).CCC(); class != 0 {
			s.kind += fmt.Sprintf("%x", class)
		}
	case mapped:
		s.kind, s.to = "r"+direction+"--", []rune(string(c.appendMapping(nil, text)))
		if len(s.to) == 1 {
			s.kind = "s" + s.kind[1:]
		}
	case ignored:
		s.kind = "r" + direction + joining + "-"
	default:
		return s, false
	}
	return s, true
}

// parts returns the two characters that compose to r, unless r is a Hangul syllable.
func parts(r rune) []rune {
	all := []rune(norm.NFD.String(string(r)))
	if len(all) == 1 || 0xac00 <= r && r <= 0xd7a3 {
		return nil
	}
	for cut := len(all) - 1; cut > 0; cut-- {
		if pair := []rune(norm.NFC.String(string(all[:cut])) + norm.NFC.String(string(all[cut:]))); len(pair) == 2 {
			return pair
		}
	}
	panic(fmt.Sprintf("%U has no two parts", r))
}
