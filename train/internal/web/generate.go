package web

import (
	"math/rand/v2"
	"strings"

	"golang.org/x/net/idna"

	"github.com/deepbf/deepbf/dataset/canon"
)

// glyphs holds what passes for some letters, in ASCII and beyond.
var glyphs = map[byte][]string{
	'a': {"а", "á", "ạ"}, 'b': {"ḅ"}, 'c': {"с", "ç"}, 'd': {"cl", "ԁ"}, 'e': {"е", "é", "ė"}, 'g': {"q", "ġ"}, 'h': {"һ"},
	'i': {"1", "l", "і", "í"}, 'k': {"ķ"}, 'l': {"1", "i", "ӏ"}, 'm': {"rn", "rn", "nn"}, 'n': {"ń"}, 'o': {"0", "0", "о", "ö"},
	'p': {"р"}, 's': {"ѕ", "5"}, 't': {"ţ"}, 'u': {"ü"}, 'w': {"vv"}, 'x': {"х"}, 'y': {"у"},
}

// imitate returns a host that imitates a well-known domain. suffix is that of a
// real malicious host.
func imitate(e expander, domain, suffix string) string {
	name, own, _ := strings.Cut(domain, ".")
	if e.random.IntN(2) == 0 {
		suffix = own
	}
	switch way := e.random.IntN(10); {
	case way < 5:
		name = swapGlyph(e.random, name)
	case way < 7 && len(name) >= 6:
		name = mistype(e.random, name)
	case way < 9 && len(name) >= 5:
		around := pick(e.random, [][2]string{{"", "-{$lure}"}, {"{$lure}-", ""}, {"", "-{$lure}-{$lure}"}})
		name = e.expand(around[0]) + name + e.expand(around[1])
	default:
		name = domain + e.expand("{.|.|-}{{$lure}-{$lure}|{$lure}-{an:3-7}|{an:6-10}}")
	}
	host, err := idna.Punycode.ToASCII(name + "." + suffix)
	if err != nil {
		return domain
	}
	return host
}

func swapGlyph(random *rand.Rand, name string) string {
	for _, at := range random.Perm(len(name)) {
		if others := glyphs[name[at]]; others != nil {
			if random.IntN(3) == 0 {
				return strings.ReplaceAll(name, name[at:at+1], pick(random, others))
			}
			return name[:at] + pick(random, others) + name[at+1:]
		}
	}
	return name
}

// mistype doubles a letter, drops one, or swaps two.
func mistype(random *rand.Rand, name string) string {
	at := 1 + random.IntN(len(name)-2)
	switch random.IntN(3) {
	case 0:
		return name[:at+1] + name[at:]
	case 1:
		return name[:at] + name[at+1:]
	}
	return name[:at] + name[at+1:at+2] + name[at:at+1] + name[at+2:]
}

// isIdentifier reports whether a part of a path looks drawn at random: it turns
// from small letters to capitals, or between letters and digits.
func isIdentifier(text string) bool {
	class := func(c byte) int { return strings.IndexByte("\x20\x40\x60", c&0x60) }
	turns := 0
	for i := 1; i < len(text); i++ {
		if from, to := class(text[i-1]), class(text[i]); from != to && (from != 1 || to != 2) {
			turns++
		}
	}
	return len(text) >= 5 && (turns >= 2 || turns == 1 && len(text) <= 7 || strings.Trim(text, "0123456789") == "")
}

func isSeparator(r rune) bool { return strings.ContainsRune("/?&=.", r) }

// segments returns the parts of a key's path and query.
func segments(key string) []string { return strings.FieldsFunc(pathOf(key), isSeparator) }

func pathOf(key string) string { return key[min(len(canon.Host(key))+1, len(key)):] }

// redraw returns a key with new letters and digits in its identifiers.
func redraw(random *rand.Rand, key string) string {
	for _, segment := range segments(key) {
		if !isIdentifier(segment) {
			continue
		}
		drawn := []byte(segment)
		for i := len(drawn) / 2; i < len(drawn); i++ {
			drawn[i] = segment[len(segment)/2+random.IntN(len(segment)-len(segment)/2)]
		}
		key = canon.Host(key) + "/" + strings.Replace(pathOf(key), segment, string(drawn), 1)
	}
	return key
}
