package uts46

import "slices"

// Hangul syllables compose by arithmetic (the Unicode Standard, section 3.12).
const (
	firstSyllable, firstLead, firstVowel, beforeTails = 0xac00, 0x1100, 0x1161, 0x11a7
	leads, vowels, tails                              = 19, 21, 28
)

func isSyllable(r rune) bool { return firstSyllable <= r && r < firstSyllable+leads*vowels*tails }
func isVowel(r rune) bool    { return firstVowel <= r && r < firstVowel+vowels }
func isTail(r rune) bool     { return beforeTails < r && r < beforeTails+tails }

// normalise returns text in Normalization Form C (UAX #15).
func (t *table) normalise(text []rune, streamSafe bool) []rune {
	const firstMark = 0x300
	if !slices.ContainsFunc(text, func(r rune) bool { return r >= firstMark }) {
		return text
	}
	parts := t.decompose(text, streamSafe)
	for start := 0; start < len(parts); start++ {
		end := start
		for end < len(parts) && t.lookup(parts[end]).combining != 0 {
			end++
		}
		slices.SortStableFunc(parts[start:end], func(a, b rune) int { return int(t.lookup(a).combining) - int(t.lookup(b).combining) })
		start = end
	}

	composed, starter := parts[:0], -1
	var last uint8 // the combining class of the last character in composed
	for _, r := range parts {
		class := t.lookup(r).combining
		if starter >= 0 && (starter == len(composed)-1 || last < class) {
			if both, ok := t.compose(composed[starter], r); ok {
				composed[starter] = both
				continue
			}
		}
		if class == 0 {
			starter = len(composed)
		}
		composed, last = append(composed, r), class
	}
	return composed
}

func (t *table) decompose(text []rune, streamSafe bool) []rune {
	const maxMarks, graphemeJoiner = 30, '\u034f'
	parts := make([]rune, 0, 2*len(text))
	marks := 0
	for _, r := range text {
		start := len(parts)
		parts = t.appendParts(parts, r)
		if !streamSafe {
			continue
		}
		trailing := 0
		for i := len(parts) - 1; i >= start && t.attaches(parts[i]); i-- {
			trailing++
		}
		if trailing < len(parts)-start {
			marks = trailing
		} else if marks += trailing; marks > maxMarks {
			parts, marks = slices.Insert(parts, start, graphemeJoiner), trailing
		}
	}
	return parts
}

// attaches reports whether r belongs to the character before it.
func (t *table) attaches(r rune) bool {
	return t.lookup(r).combining != 0 || t.seconds[r] || isVowel(r) || isTail(r)
}

func (t *table) appendParts(parts []rune, r rune) []rune {
	if isSyllable(r) {
		n := r - firstSyllable
		parts = append(parts, firstLead+n/(vowels*tails), firstVowel+n/tails%vowels)
		if n%tails != 0 {
			parts = append(parts, beforeTails+n%tails)
		}
		return parts
	}
	if c := t.lookup(r); c.status == valid && len(c.to) == 2 {
		return t.appendParts(t.appendParts(parts, c.to[0]), c.to[1])
	}
	return append(parts, r)
}

func (t *table) compose(a, b rune) (rune, bool) {
	switch {
	case firstLead <= a && a < firstLead+leads && isVowel(b):
		return firstSyllable + ((a-firstLead)*vowels+b-firstVowel)*tails, true
	case isSyllable(a) && (a-firstSyllable)%tails == 0 && isTail(b):
		return a + b - beforeTails, true
	}
	both, ok := t.composites[[2]rune{a, b}]
	return both, ok
}
