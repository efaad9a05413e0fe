package uts46

import (
	"strings"
	"unicode/utf8"
)

func (t *table) startsWithMark(label string) bool {
	first, _ := utf8.DecodeRuneInString(label)
	return t.lookup(first).mark != noMark
}

const (
	zeroWidthNonJoiner = '\u200c'
	zeroWidthJoiner    = '\u200d'
)

// joinersFit checks the context of joiners (RFC 5892, appendix A). Either may
// follow a virama, and a non-joiner may stand after a letter that would join the
// next one.
func (t *table) joinersFit(label string) bool {
	var afterVirama, afterJoining, needsLetter bool
	for _, r := range label {
		c := t.lookup(r)
		switch {
		case r == zeroWidthJoiner || r == zeroWidthNonJoiner:
			if !afterVirama && (r == zeroWidthJoiner || !afterJoining) {
				return false
			}
			afterJoining, needsLetter = false, !afterVirama
		case c.joining == joinsLeft && needsLetter:
			return false
		case c.joining != transparent:
			afterJoining, needsLetter = c.joining == joinsLeft || c.joining == joinsBoth, false
		}
		afterVirama = c.mark == virama && !needsLetter
	}
	return !needsLetter
}

// meetsBidiRule checks a label of a name that has right-to-left text (RFC 5893).
func (t *table) meetsBidiRule(label string) bool {
	classes := make([]byte, 0, 64)
	for _, r := range label {
		classes = append(classes, t.lookup(r).bidi)
	}
	text := string(classes)
	allowed, final := "LENM", "LE"
	if text[0] == 'R' {
		allowed, final = "RAENM", "RAE"
	} else if text[0] != 'L' {
		return false
	}
	text = strings.TrimRight(text, "M")
	return strings.Trim(text, allowed) == "" && strings.Contains(final, text[len(text)-1:]) &&
		(!strings.Contains(text, "A") || !strings.Contains(text, "E"))
}
