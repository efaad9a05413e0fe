package list

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/deepbf/deepbf/dataset/rule"
)

// build makes a block list of the rules.
func build(t rapid.TB, rules ...rule.Rule) *Set {
	var b Builder
	b.File("list", Block)
	for _, r := range rules {
		if err := b.Add(r); err != nil {
			t.Fatal(err)
		}
	}
	return b.Set()
}

func TestWhatAnEntryCovers(t *testing.T) {
	for _, test := range []struct {
		entry       string
		hostOnly    bool
		hit, missed []string
	}{
		{"example.com/", true,
			[]string{"example.com/", "example.com/a/b?c", "www.example.com/", "a.b.c.d.e.f.g.example.com/x"},
			[]string{"badexample.com/", "example.com.test/", "com/", "other.test/example.com"}},
		{"a.b.c.d.e.f.example.com/", true, []string{"x.a.b.c.d.e.f.example.com/"}, []string{"b.c.d.e.f.example.com/"}},
		{"example.com/", false,
			[]string{"example.com/", "example.com/?", "example.com/?a=1"},
			[]string{"example.com/a", "www.example.com/"}},
		{"example.com/bad", false,
			[]string{"example.com/bad", "example.com/bad/", "example.com/bad?x=1", "example.com/bad/?x=1&y"},
			[]string{"example.com/", "example.com/badge", "example.com/bad/below", "a.example.com/bad"}},
		{"example.com/bad/", false, []string{"example.com/bad", "example.com/bad/?q"}, []string{"example.com/bad/below"}},
		{"example.com/open?id=1", false,
			[]string{"example.com/open?id=1", "example.com/open/?id=1", "example.com/open?id=1&utm=x&y"},
			[]string{"example.com/open", "example.com/open?id=2", "example.com/open?id=12"}},
		{"[2001:db8::1]/", true, []string{"[2001:db8::1]/a"}, []string{"[2001:db8::2]/"}},
	} {
		set := build(t, Plain(test.entry, test.hostOnly))
		for want, keys := range map[Action][]string{Block: test.hit, 0: test.missed} {
			for _, key := range keys {
				if got := set.Match(key, false); got != want {
					t.Errorf("entry %q (host %v), key %q: got %d, want %d", test.entry, test.hostOnly, key, got, want)
				}
				if set.Match(key, true) != 0 && !test.hostOnly {
					t.Errorf("URL entry %q counts among host entries", test.entry)
				}
			}
		}
	}
}

func TestNarrowestCorrectionDecides(t *testing.T) {
	var b Builder
	for action, rules := range map[Action][]rule.Rule{
		Block: {Plain("example.com/", true), Plain("docs.example.com/form", false)},
		Allow: {Plain("docs.example.com/", true), Plain("docs.example.com/form?id=1", false)},
	} {
		b.File("corrections", action)
		for _, r := range rules {
			if err := b.Add(r); err != nil {
				t.Fatal(err)
			}
		}
	}
	set := b.Corrections()
	for key, want := range map[string]Action{
		"example.com/": Block, "a.docs.example.com/": Allow, "docs.example.com/form?id=2": Block, "docs.example.com/form?id=1&x": Allow,
	} {
		if got := set.Match(key, false); got != want {
			t.Errorf("%s: got %d, want %d", key, got, want)
		}
	}
}

func TestMatchAgreesWithTheRuleOnText(t *testing.T) {
	keys := rapid.StringMatching(`([ab]\.){0,2}test/([ab]/?){0,2}(\?[a&]{0,4})?`)
	rapid.Check(t, func(t *rapid.T) {
		key, covering := keys.Draw(t, "key"), map[string]bool{}
		host, _, _ := strings.Cut(key, "/")
		page, query := split(key)
		var rules []rule.Rule
		for _, entry := range rapid.SliceOfN(keys, 0, 12).Draw(t, "pages") {
			rules = append(rules, Plain(entry, false))
			if p, q := split(entry); p == page && (q == "" || q == query || strings.HasPrefix(query, q+"&")) {
				covering[entry] = true
			}
		}
		for _, entry := range rapid.SliceOfN(keys, 0, 1).Draw(t, "hosts") {
			rules = append(rules, Plain(entry, true))
			if h, _, _ := strings.Cut(entry, "/"); strings.HasSuffix("."+host, "."+h) {
				covering[h] = true
			}
		}
		set := build(t, rules...)
		if _, entry := set.Rule(key, false); (set.Match(key, false) != 0) != (len(covering) > 0) || len(covering) > 0 && !covering[entry] {
			t.Fatalf("got %d by %q, want a hit by one of %v", set.Match(key, false), entry, covering)
		}
	})
}
