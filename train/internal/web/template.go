package web

import (
	"math/rand/v2"
	"strconv"
	"strings"
)

// alphabets holds the characters of each kind of token.
var alphabets = map[string]string{
	"n":     "0123456789",
	"hex":   "0123456789abcdef",
	"HEX":   "0123456789ABCDEF",
	"a":     "abcdefghijklmnopqrstuvwxyz",
	"an":    "abcdefghijklmnopqrstuvwxyz0123456789",
	"AN":    "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
	"id":    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789",
	"token": "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
}

// expander fills templates, in which braces hold one of these:
//
//	{hex:8}, {id:6-20}   a random token of an alphabet, of a length or a range of lengths
//	{login|signin|}      one of the alternatives, which may hold braces themselves
//	{$name}              one of the phrases of that name
//	{@}                  the name of a benign site
//
// A host may have braces, so text from the data must never be part of a template.
type expander struct {
	random *rand.Rand
	name   func() string
}

func (e expander) expand(template string) string { return string(e.append(nil, template)) }

func (e expander) append(dst []byte, template string) []byte {
	for {
		before, after, found := strings.Cut(template, "{")
		if dst = append(dst, before...); !found {
			return dst
		}
		var choices []string
		choices, template = cutChoices(after)
		dst = e.appendChoice(dst, choices)
	}
}

// cutChoices splits the text up to a closing brace at its outermost bars.
func cutChoices(text string) (choices []string, rest string) {
	depth, start := 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '{':
			depth++
		case c == '}' && depth > 0:
			depth--
		case c == '}':
			return append(choices, text[start:i]), text[i+1:]
		case c == '|' && depth == 0:
			choices, start = append(choices, text[start:i]), i+1
		}
	}
	panic("a template lacks a closing brace: " + text)
}

func (e expander) appendChoice(dst []byte, choices []string) []byte {
	only := choices[0]
	switch {
	case len(choices) > 1:
		return e.append(dst, pick(e.random, choices))
	case only == "@":
		return append(dst, e.name()...)
	case strings.HasPrefix(only, "$"):
		return e.append(dst, pick(e.random, phrases[only[1:]]))
	}
	kind, lengths, _ := strings.Cut(only, ":")
	from, to, _ := strings.Cut(lengths, "-")
	least, _ := strconv.Atoi(from)
	most, _ := strconv.Atoi(to)
	alphabet := alphabets[kind]
	for range least + e.random.IntN(max(most-least, 0)+1) {
		dst = append(dst, alphabet[e.random.IntN(len(alphabet))])
	}
	return dst
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }
