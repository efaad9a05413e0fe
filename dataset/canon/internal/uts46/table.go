package uts46

import (
	"sort"
	"strconv"
	"strings"
)

// The values of a span's fields are the letters of the table files, whose
// headers explain them.
const (
	valid, shifted, replaced          = 'v', 's', 'r'
	joinsLeft, joinsBoth, transparent = 'L', 'D', 'T'
	noMark, virama                    = '-', 'V'
)

// A span is a run of characters that are alike. The zero span is disallowed.
type span struct {
	first, last                 rune
	status, bidi, joining, mark byte
	combining                   uint8
	// to is the mapping, or the two parts of a valid composite.
	to []rune
}

func (s *span) isRightToLeft() bool { return s.bidi == 'R' || s.bidi == 'A' }

type table struct {
	spans []span
	// direct saves the search for the alphabets that most names use.
	direct     [0x800]*span
	composites map[[2]rune]rune
	// seconds holds the characters that are the second part of a composite.
	seconds map[rune]bool
}

var disallowed span

func (t *table) lookup(r rune) *span {
	if int(r) < len(t.direct) {
		return t.direct[r]
	}
	return t.search(r)
}

func (t *table) search(r rune) *span {
	i := sort.Search(len(t.spans), func(i int) bool { return t.spans[i].last >= r })
	if i == len(t.spans) || t.spans[i].first > r {
		return &disallowed
	}
	return &t.spans[i]
}

// parse reads an embedded table, which the tests prove sound.
func parse(text string) *table {
	t := &table{spans: make([]span, 0, strings.Count(text, "\n")), composites: make(map[[2]rune]rune, 1024), seconds: map[rune]bool{}}
	hex := func(digits string) rune {
		n, _ := strconv.ParseInt(digits, 16, 32)
		return rune(n)
	}
	for line := range strings.Lines(text) {
		if line[0] == '#' {
			continue
		}
		fields := strings.Fields(line)
		first, last, _ := strings.Cut(fields[0], "-")
		kind := fields[1]
		s := span{first: hex(first), status: kind[0], bidi: kind[1], joining: kind[2], mark: kind[3]}
		if s.last = s.first; last != "" {
			s.last = hex(last)
		}
		if len(kind) > 4 {
			s.combining = uint8(hex(kind[4:]))
		}
		for _, digits := range fields[2:] {
			s.to = append(s.to, hex(digits))
		}
		if s.status == valid && len(s.to) == 2 {
			t.composites[[2]rune(s.to)], t.seconds[s.to[1]] = s.first, true
		}
		t.spans = append(t.spans, s)
	}
	for r := range t.direct {
		t.direct[r] = t.search(rune(r))
	}
	return t
}
