package list

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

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
		var table Table
		table.Add(test.entry, test.hostOnly, Block)
		for want, keys := range map[Mark][]string{Block: test.hit, 0: test.missed} {
			for _, key := range keys {
				if _, got := table.Match(key, false); got != want {
					t.Errorf("entry %q (host %v), key %q: got %d, want %d", test.entry, test.hostOnly, key, got, want)
				}
				if _, got := table.Match(key, true); got != 0 && !test.hostOnly {
					t.Errorf("URL entry %q counts among host entries", test.entry)
				}
			}
		}
	}
}

func TestNarrowestEntry(t *testing.T) {
	var table Table
	table.Add("example.com/", true, Block)
	table.Add("docs.example.com/", true, Allow)
	table.Add("docs.example.com/form", false, Block)
	table.Add("docs.example.com/form?id=1", false, Allow)
	for key, want := range map[string]Mark{
		"example.com/": Block, "a.docs.example.com/": Allow, "docs.example.com/form?id=2": Block, "docs.example.com/form?id=1&x": Allow,
	} {
		if got, _ := table.Match(key, false); got != want {
			t.Errorf("%s: got %d, want %d", key, got, want)
		}
	}
}

func TestMatchAgreesWithTheRuleOnText(t *testing.T) {
	keys := rapid.StringMatching(`([ab]\.){0,2}test/([ab]/?){0,2}(\?[a&]{0,4})?`)
	rapid.Check(t, func(t *rapid.T) {
		key, want := keys.Draw(t, "key"), false
		host, _, _ := strings.Cut(key, "/")
		page, query := split(key)
		var table Table
		for _, entry := range rapid.SliceOfN(keys, 0, 12).Draw(t, "pages") {
			table.Add(entry, false, Block)
			p, q := split(entry)
			want = want || p == page && (q == "" || q == query || strings.HasPrefix(query, q+"&"))
		}
		for _, entry := range rapid.SliceOfN(keys, 0, 1).Draw(t, "hosts") {
			table.Add(entry, true, Block)
			h, _, _ := strings.Cut(entry, "/")
			want = want || strings.HasSuffix("."+host, "."+h)
		}
		if _, got := table.Match(key, false); (got != 0) != want {
			t.Fatalf("got %d, want a hit: %v", got, want)
		}
	})
}
