package ngram

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestLexiconSplitsIntoWordsThatManySitesUse(t *testing.T) {
	var examples []Example
	for i := range 40 {
		site := fmt.Sprintf("s%d.test", i)
		examples = append(examples, Example{Key: site + "/the/Garden/gardening/tools", Site: site},
			Example{Key: "one.test/private", Site: "one.test"})
		if i < 9 {
			examples = append(examples, Example{Key: site + "/qzx/rakes", Site: site})
		}
	}
	l := make(lexicon, 1<<12)
	l.fit(examples)
	for text, want := range map[string]string{
		"thegardeningtools": "the gardening tools",
		"garden-4rakes":     "garden - 4 rakes",
		"private":           "p r i v a t e",
		"qzxtools":          "q z x tools",
		"":                  "",
	} {
		var pieces [maxHostPart + 1]piece
		l.split(&pieces, text)
		var words []string
		for end := len(text); end > 0; end = int(pieces[end].start) {
			words = slices.Insert(words, 0, text[pieces[end].start:end])
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
