package lists_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/internal/toy"
	"github.com/deepbf/deepbf/export/lists"
)

func TestReloadRefusesAListThatLostMostEntries(t *testing.T) {
	const four = "a.test\nb.test\nc.test\nd.test\n"
	cfg := lists.Config{Block: write(t, four, "")}
	then := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	must(t, os.Chtimes(cfg.Block[0], then, then))
	old, err := lists.Load(t.Context(), cfg)
	must(t, err)
	want := export.ListInfo{Name: cfg.Block[0], Entries: 4, Digest: fmt.Sprintf("%x", sha256.Sum256([]byte(four))), Modified: then}
	if got := old.Info(); len(got) != 2 || got[0] != want {
		t.Errorf("got %+v, want %+v and an empty list", got, want)
	}
	for text, refused := range map[string]bool{"": true, "# nothing today": true, "a.test": true, "x.test\ny.test": false, four + four: false} {
		must(t, os.WriteFile(cfg.Block[0], []byte(text), 0o600))
		for _, cfg.AllowShrink = range []bool{false, true} {
			if _, err := lists.Reload(t.Context(), cfg, old); (err != nil) != (refused && !cfg.AllowShrink) || err != nil && !errors.Is(err, lists.ErrShrunk) {
				t.Errorf("%q, shrinking allowed %v: got %v", text, cfg.AllowShrink, err)
			}
		}
	}
}

func TestRuleIsSpelledAsInItsList(t *testing.T) {
	entries := map[string]string{
		"a.test": "x.a.test/y", "*.b.test": "b.test", "https://c.test/x/?id=1": "c.test/x?id=1&more", "HTTP://D.test:8080/%7e#top": "d.test/~",
		"||e.test^$all": "e.test", "||f.test/kit^$doc": "www.f.test/KIT/a", "||g.test/*.php": "g.test/a.php", "192.0.2.0/24": "192.0.2.9",
		"198.51.100.1-198.51.100.6": "198.51.100.4", "hxxp://h[.]test/": "h.test",
	}
	for n := range 100 { // more ways to spell an entry than a file may share
		entries[fmt.Sprintf("http://n%d.test/a#%d", n, n)] = fmt.Sprintf("n%d.test/a", n)
	}
	var text strings.Builder
	for entry := range entries {
		text.WriteString(entry + "\n")
	}
	set, err := lists.Load(t.Context(), lists.Config{Block: write(t, "other.test", text.String())})
	must(t, err)
	d := open(t, toy.Bundle(t, toy.Recipe(t)), set)
	for entry, url := range entries {
		if got := d.Trace(url, false).Rule; got == nil || *got != (export.Rule{List: "list2", Entry: entry}) {
			t.Errorf("%s: got %+v, want list2 and %s", url, got, entry)
		}
	}
}

func TestOnlyRulesNeedANewerBundle(t *testing.T) {
	for text, want := range map[string]int{"a.test\nb.test/x\n0.0.0.0 c.test\n||d.test^": 1, "a.test\n192.0.2.0/24": 2} {
		stored, err := lists.ForBundle(t.Context(), lists.Config{Block: write(t, text)})
		must(t, err)
		recipe := toy.Recipe(t)
		recipe.Block, recipe.RuleLists = stored.Block, stored.RuleLists
		if m := toy.Bundle(t, recipe).Manifest(); m.FormatVersion != want || m.Lists.Block != strings.Count(text, "\n")+1 {
			t.Errorf("%q: got version %d with %+v, want version %d", text, m.FormatVersion, m.Lists, want)
		}
	}
}

// Each input has bad.test and then good.test, which must be all that is answered.
func TestCheckFindsTheURLs(t *testing.T) {
	set, err := lists.Load(t.Context(), lists.Config{Block: write(t, "bad.test")})
	must(t, err)
	d := open(t, toy.Bundle(t, toy.Recipe(t)), set)
	for _, c := range []struct{ input, column, notice string }{
		{input: "bad.test # why\nhttp://good.test/a  a note"},
		{input: "_time,host,source,dest_url\n1,proxy.test,squid,http://bad.test/a\n2,proxy.test,squid,good.test:443", notice: `column "dest_url", not from "host"`},
		{input: "time,client,query,type\n1,10.0.0.5,bad.test,A\n2,10.0.0.6,good.test,A", notice: `column "query"`},
		{input: "url,Came From\nhttp://x.test/,bad.test\nhttp://x.test/,good.test", column: "came from"},
		{input: "a,b\nx.test,bad.test\nx.test,good.test", column: "b"},
		{input: "#separator \\x09\n#fields\tts\tid.orig_h\thost\turi\treferrer\n1.5\t10.0.0.1\tbad.test\t/a\thttp://x.test/\n2.5\t10.0.0.1\tgood.test\t/\t-", notice: "joining"},
		{input: "bad.test\t2026-01-01\ngood.test\t2026-01-02"},
		{input: "http://bad.test/,phishing\nhttp://good.test/,benign"},
		{input: "domain\nbad.test\ngood.test"},
		{input: `{"host": "proxy.test", "source": {"domain": "pc.test"}, "url": {"domain": "x.test", "full": "http://bad.test/a"}, "http": {"request": {"referrer": "http://x.test/"}}}
			{"host": {"hostname": "proxy.test"}, "dns": {"question": {"name": "good.test"}}}`, notice: `field "url.full"`},
		{input: `{"host": "proxy.test", "event": {"url": "bad.test/a"}} {"dest_ip": "192.0.2.1", "http": {"hostname": "good.test", "url": "/a"}}`},
		{input: `{"url": "x.test", "a": {"b": "bad.test"}} {"url": "x.test", "a": {"b": "good.test"}}`, column: "a.b"},
		{input: "domain-needed\naddress=/bad.test/\naddress=/good.test/"},
		{input: "server:\nlocal-zone: bad.test static\nlocal-zone: good.test static"},
		{input: "; zone\nbad.test\tCNAME\t.\n*.bad.test\tCNAME\t.\ngood.test\tCNAME\t."},
		{input: "! mine\nbad.test\n||good.test^"},
		{input: "bad.test\n0.0.0.0 good.test"},
		{input: "type,value,to_ids\ndomain,bad.test,1\nmd5,ab,1\nurl,http://good.test/,1"},
		{input: indicator("1", "[domain-name:value = 'bad.test' OR url:value = 'http://good.test/']", "")},
	} {
		var got []string
		var told string
		scanner := dataset.Scanner{Column: c.column, Notify: func(notice string) { told += notice }}
		_, err := lists.Check(t.Context(), d, scanner, write(t, c.input)[0], func(results []detect.Result) error {
			for _, r := range results {
				got = append(got, fmt.Sprint(r.Verdict, strings.Contains(r.URL, "good.test")))
			}
			return nil
		})
		if err != nil || !slices.Equal(got, []string{"blockfalse", "allowtrue"}) || !strings.Contains(told, c.notice) {
			t.Errorf("%q: got %v, %v and notices %q", c.input, got, err, told)
		}
	}
	for _, input := range []string{"url,host\na.test,b.test", "a.test\nb.test", `{"url": "a.test"}`} {
		_, err := lists.Check(t.Context(), d, dataset.Scanner{Column: "page"}, write(t, input)[0], func([]detect.Result) error { return nil })
		if option, found := errors.AsType[*dataset.OptionError](err); !found || option.Option != "Column" {
			t.Errorf("%q has no column \"page\": got %v", input, err)
		}
	}
}

func TestDescribe(t *testing.T) {
	d, err := lists.Describe(t.Context(), write(t, "||a.test^\n||b.test^\n||zip^\n@@||c.test/x\nd.test##.ad")[0], dataset.Malicious, "")
	must(t, err)
	const want = "[{host entry 2 [||a.test^ ||b.test^]} {top-level domain entry 1 [||zip^]} {pattern exception 1 [@@||c.test/x]}] " +
		"[list1 (adblock): 4 read, 1 skipped; adblock cosmetic rule (1, first on line 5)]"
	if got := fmt.Sprint(d.Kinds, d.Files); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// FuzzLoad takes any text from the file to a verdict.
func FuzzLoad(f *testing.F) {
	f.Add("||a.test/*/b^$important\n@@/x[0-9]/\n|a.test|\n*$doc,to=a.test|~b.a.test\n192.0.2.1-192.0.2.9", "http://a.test/x1/b")
	f.Add("*.a.test CNAME .\n24.0.2.0.192.rpz-ip CNAME .", "192.0.2.1")
	bundle, path := toy.Bundle(f, toy.Recipe(f)), write(f, "")
	f.Fuzz(func(t *testing.T, text, url string) {
		must(t, os.WriteFile(path[0], []byte(text), 0o600))
		set, err := lists.Load(t.Context(), lists.Config{Block: path})
		if err != nil {
			if strings.ContainsAny(err.Error(), "\x1b\r\n") {
				t.Errorf("the message %q could steer a terminal", err)
			}
			return
		}
		if r := open(t, bundle, set).Trace(url, false); (r.Source == export.BlockList) != (r.Rule != nil && r.Rule.Entry != "") {
			t.Errorf("got %s, want a rule exactly for a listed URL", r.AppendJSON(nil))
		}
	})
}

// BenchmarkLoad reads a million lines of each format.
func BenchmarkLoad(b *testing.B) {
	for name, layout := range map[string]string{
		"hosts-and-pages": "host%d.test\nhttps://page%[1]d.test/account/verify?id=%[1]d\n",
		"hosts-file":      "0.0.0.0 a%d.test\n0.0.0.0 b%[1]d.test\n",
		"adblock":         "||a%d.test^\n||b.test/files/%[1]d.exe^$all\n",
		"rpz":             "a%d.test CNAME .\n*.a%[1]d.test CNAME .\n",
	} {
		b.Run(name, func(b *testing.B) {
			var text strings.Builder
			for n := range 500_000 {
				fmt.Fprintf(&text, layout, n)
			}
			cfg := lists.Config{Block: write(b, text.String())}
			for b.Loop() {
				_, err := lists.Load(b.Context(), cfg)
				must(b, err)
			}
		})
	}
}
