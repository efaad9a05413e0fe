package detect

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
)

func explainer(t *testing.T, cfg Config) *Detector {
	t.Helper()
	recipe := toy.Recipe(t)
	recipe.Popular = []string{"helpdesk.test", "example.org", "exanple.test", "123456.test"}
	d, err := New(toy.Bundle(t, recipe), cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func TestExplain(t *testing.T) {
	d := explainer(t, Config{Block: []export.Entry{{Key: "bad.test/", HostOnly: true}}, Protect: []string{"example.com"}})
	for _, c := range []struct {
		url    string
		source export.Source
		score  float64
		reason string
	}{
		{"a.test/x?id=1234567&b=1", export.Model, 0.924, `the parameter "id=1234567": without it the score is 0.0110`},
		{"a.test/x?id=1234567&b=1", export.MaliciousFilter, 0.924, `the parameter "id=1234567"`},
		{"https://www.google.com/url?q=http://b.test/1234567", export.Model, 0.817, `the path "/1234567"`},
		{"123456.test", export.BenignFilter, 0.622, "the benign filter overrules the model"},
		{"www.bad.test/1", export.BlockList, 0.010, `the entry "bad.test" of the list`},
		{"examp1e.com", export.Lookalike, 0.010, "the host passes for the protected domain example.com"},
	} {
		var got struct {
			Source  export.Source
			Score   float64
			Reasons []Reason
		}
		text := d.Explain(d.Check(c.url), false).AppendJSON(nil)
		if err := json.Unmarshal(text, &got); err != nil || got.Source != c.source || got.Score < c.score || got.Score > c.score+0.001 ||
			len(got.Reasons) == 0 || !strings.HasPrefix(got.Reasons[0].Text, c.reason) {
			t.Errorf("got %s, %v\nwant %s, %v, %s", text, err, c.source, c.score, c.reason)
		}
	}
	if e := d.Explain(d.Check("no URL"), false); e.Reasons != nil || e.Verdict != Error {
		t.Errorf("text that is no URL gave %+v", e)
	}
}

func TestANoteLastsAsLongAsItsCorrection(t *testing.T) {
	dir, start := t.TempDir(), time.Now().Truncate(time.Second)
	ours := Correction{export.Entry{Key: "wiki.test/", HostOnly: true}, Allow}
	if err := CorrectWithNote(dir, `our "wiki"`, ours); err != nil {
		t.Fatal(err)
	}
	d := explainer(t, Config{StateDir: dir})
	note := func() Note { return d.Explain(d.Check("wiki.test/123456"), false).Note }
	if err := d.Correct(Correction{export.Entry{Key: "other.test/a"}, Block}); err != nil {
		t.Fatal(err)
	}
	if got := note(); got.Text != `our "wiki"` || got.Date.Before(start) {
		t.Errorf("got %+v", got)
	}
	// The first release reads this file too, and knows no other kind of line.
	if text, err := os.ReadFile(filepath.Join(dir, correctionsFile)); err != nil || !strings.Contains(string(text), "\nallow wiki.test\n") {
		t.Errorf("the corrections are %q, %v", text, err)
	}
	if err := d.Correct(Correction{Entry: ours.Entry}, ours); err != nil || note().Text != "" {
		t.Errorf("a new correction has the old one's note: %+v, %v", note(), err)
	}
}

func TestProtect(t *testing.T) {
	d := explainer(t, Config{
		Protect: []string{"https://WWW.Example.com/", "north.test", "abc.test"},
		Allow:   []export.Entry{{Key: "example-partner.test/", HostOnly: true}},
	})
	for want, hosts := range map[bool]string{
		true: "examp1e.com еxample.com exmaple.com exanple.test example.net example-sso.net example.com.login.test example.login.test " +
			"examp1e.login.test myexample.test n0rth.test norht.test north-pay.test abc-pay.test https://www.google.com/url?q=http://examp1e.com/",
		false: "example.com a.examp1e.example.com example-partner.test example.helpdesk.test example.org northern.test abc.news.test " +
			"abd.test xample.news.test other.test/example.com 192.0.2.1",
	} {
		for host := range strings.FieldsSeq(hosts) {
			if got := d.Check(host); (got.Source == export.Lookalike && got.Verdict == Block) != want {
				t.Errorf("%s: got %+v", host, got)
			}
		}
	}
	for _, domain := range []string{"com", "co.uk", "github.io", "192.0.2.1", "two words", ""} {
		if _, err := New(d.Bundle(), Config{Protect: []string{domain}}); err == nil {
			t.Errorf("%q was taken for a domain", domain)
		}
	}
}
