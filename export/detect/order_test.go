package detect

import (
	"errors"
	"net/url"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
)

func safeLink(target string) string {
	return "https://eur02.safelinks.protection.outlook.com/?url=" + url.QueryEscape(target) + "&data=0123456789"
}

func googleLink(target string) string {
	return "https://www.google.com/url?q=" + url.QueryEscape(target)
}

func TestWrappedLinks(t *testing.T) {
	d := open(t, fixtureBundle(t), Config{
		Block: entries(t, "bad.test", "l.facebook.com", "urldefense.com/v3/__http://fine.test/__;!!1"), Allow: entries(t, "google.com", "ours.test"),
	})
	expect(t, d.Check,
		"block blocklist "+googleLink(safeLink("http://bad.test/a")),
		"block model "+googleLink("http://new.test/123456"),
		"allow model "+safeLink("http://new.test/a"),
		"allow benign-filter new.test/a",
		"allow allowlist "+safeLink("http://ours.test/123456"),
		"block blocklist https://urldefense.com/v3/__http://fine.test/__;!!1",
		"block blocklist "+safeLink("https://l.facebook.com/l.php?u=http://ours.test/"),
		"block blocklist https://www.google.com/url?q=http://ours.test/&url=http://bad.test/",
		"error  https://href.li/?"+strings.Repeat("https://href.li/?", 40)+"http://bad.test/",
	)
	expect(t, d.CheckHost, "block blocklist www-bad-test.translate.goog:443", "allow allowlist www.google.com:443")
	if got := d.Check(safeLink(googleLink("http://bad.test/a?b&c"))); got.Target != "http://bad.test/a?b&c" {
		t.Errorf("got the target %q", got.Target)
	}
}

func TestRecordsAreJudgedAsURLsAre(t *testing.T) {
	bundle := fixtureBundle(t)
	cfg := Config{Threshold: toy.From3Digits, Block: entries(t, "bad.test"), Protect: []string{"example.com"},
		Allow: entries(t, "ours.examp1e.com")}
	want := map[string]export.Source{
		"bad.test": export.BlockList, "ours.examp1e.com": export.AllowList, "examp1e.com/a": export.Lookalike, "new.test/123": export.Model, "listed.test": export.BlockList,
		"known.test/1234567": export.MaliciousFilter, safeLink("http://new.test/"): export.Model, googleLink("http://examp1e.com/"): export.Lookalike,
	}
	decider, err := export.NewDecider(bundle, cfg.Policy())
	must(t, err)
	d := open(t, bundle, cfg)
	for url, source := range want {
		key, err := canon.Key(url)
		must(t, err)
		judged, err := decider.Judge(t.Context(), []export.Record{{Key: key}})
		must(t, err)
		if r := d.Check(url); r.Source != source || judged[0] != (export.Judgement{Blocked: r.Verdict == Block, Source: source}) {
			t.Errorf("%s: got %+v and %+v, want both from %s", url, r, judged[0], source)
		}
	}
}

func TestCapacityThatCannotFitIsRefused(t *testing.T) {
	defer func(limit func() uint64) { memoryLimit = limit }(memoryLimit)
	memoryLimit = func() uint64 { return 100 << 20 }
	if _, err := New(fixtureBundle(t), Config{Capacity: 50_000_000}); !errors.Is(err, ErrCapacity) {
		t.Errorf("got %v, want ErrCapacity", err)
	}
	open(t, fixtureBundle(t), Config{})
}
