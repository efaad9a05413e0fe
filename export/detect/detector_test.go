package detect

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
)

// fixtureBundle has the toy model, which blocks from six digits. Its pair holds
// known.test/1234567 and known.test/1234, 1234567.test is popular, and its lists
// block listed.test but for listed.test/fine.
func fixtureBundle(tb testing.TB) *export.Bundle {
	tb.Helper()
	bundle, err := export.Open("../testdata/v1.bundle")
	must(tb, err)
	return bundle
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func open(tb testing.TB, bundle *export.Bundle, cfg Config) *Detector {
	tb.Helper()
	d, err := New(bundle, cfg)
	must(tb, err)
	tb.Cleanup(func() { must(tb, d.Close()) })
	return d
}

func entries(tb testing.TB, texts ...string) (out []export.Entry) {
	tb.Helper()
	for _, text := range texts {
		entry, err := export.ParseEntry(text)
		must(tb, err)
		out = append(out, entry)
	}
	return out
}

func correction(tb testing.TB, verdict Verdict, text string) Correction {
	tb.Helper()
	return Correction{Entry: entries(tb, text)[0], Verdict: verdict}
}

// expect checks URLs in turn. Each line is "verdict source URL".
func expect(t *testing.T, check func(string) Result, lines ...string) {
	t.Helper()
	for _, line := range lines {
		r := check(strings.SplitN(line, " ", 3)[2])
		if got := string(r.Verdict) + " " + string(r.Source) + " " + r.URL; got != line {
			t.Errorf("got %q, want %q", got, line)
		}
	}
}

func TestOrderOfSources(t *testing.T) {
	d := open(t, fixtureBundle(t), Config{
		Block: entries(t, "bad.test", "shared.test/phish", "www.1234567.test", "page.ours.test/x"),
		Allow: entries(t, "ours.test", "ok.listed.test"),
	})
	expect(t, d.Check,
		"allow allowlist http://page.ours.test/x",
		"allow allowlist ok.listed.test/a",
		"allow allowlist listed.test/fine/?x",
		"block blocklist https://listed.test/",
		"block blocklist hxxp://a.b.BAD[.]test:8080/c",
		"block blocklist shared.test/phish/?id=1",
		"allow model shared.test/",
		"block blocklist www.1234567.test",
		"allow benign-filter 1234567.test",
		"block model 1234567.test/page",
		"block malicious-filter known.test/1234567",
		"allow benign-filter known.test/1234",
		"block model new.test/123456",
		"block malicious-filter https://user@NEW.test:443/a/../123456#top",
		"allow model new.test/12345",
		"allow benign-filter new.test/12345",
		"error  not a url",
		"error  ",
		"error  example.com/"+strings.Repeat("a", 1<<16),
	)
}

func TestModelOnly(t *testing.T) {
	d := open(t, fixtureBundle(t), Config{ModelOnly: true, Block: entries(t, "bad.test")})
	expect(t, d.Check, "block model known.test/1234567", "block model known.test/1234567",
		"block model 1234567.test", "allow model listed.test", "block blocklist bad.test")
}

func TestOnlyHostsAndHomePagesDecideForATunnel(t *testing.T) {
	d := open(t, fixtureBundle(t), Config{
		Block: entries(t, "shared.test/a", "shared.test/?id=1", "https://home.test/", "https://1234567.test/", "lifted.test/"),
		Allow: entries(t, "listed.test/"),
	})
	must(t, d.Correct(correction(t, Block, "http://other.test/"), correction(t, Allow, "lifted.test/")))
	expect(t, d.CheckHost, "allow model shared.test:443", "block blocklist other.test:443", "block blocklist listed.test:443",
		"block blocklist home.test:443", "allow model www.home.test:443", "allow model lifted.test:443",
		"block model 654321.test:443", "allow model [::1]:443", "allow benign-filter 1234567.test:443", "allow benign-filter shared.test/1234567")
	expect(t, d.Check, "block blocklist 1234567.test", "block malicious-filter 654321.test")
}

func TestCorrections(t *testing.T) {
	for _, dir := range []string{"", t.TempDir()} {
		d := open(t, fixtureBundle(t), Config{StateDir: dir})
		expect(t, d.Check, "block model new.test/123456")
		must(t, d.Correct(correction(t, Allow, "new.test"), correction(t, Block, "new.test/form"), correction(t, Allow, "known.test/1234567"),
			correction(t, Block, "listed.test/fine"), correction(t, Block, "1234567.test"), Correction{export.Entry{Key: "Intranet/a", HostOnly: true}, Block}))
		expect(t, d.Check, "allow allowlist new.test/123456", "block blocklist new.test/form?a", "allow allowlist known.test/1234567",
			"block blocklist listed.test/fine", "block blocklist www.1234567.test")

		must(t, d.Correct(correction(t, "", "new.test"), correction(t, Allow, "new.test/form/")))
		expect(t, d.Check, "block malicious-filter new.test/123456", "allow allowlist new.test/form", "block blocklist http://intranet/")

		if err := d.Correct(correction(t, Block, "a.test"), correction(t, "", "never.test")); !errors.Is(err, ErrNoCorrection) {
			t.Errorf("withdrawing nothing: got %v", err)
		}
		for _, bad := range []Correction{correction(t, Error, "a.test"), {export.Entry{Key: "no url"}, Block}} {
			if err := d.Correct(correction(t, Block, "a.test"), bad); err == nil {
				t.Errorf("%v is accepted", bad)
			}
		}
		if got := d.Corrections(); len(got) != 5 {
			t.Errorf("got %v, want 5 corrections", got)
		}
	}
}

func TestThresholdsShareNoVerdicts(t *testing.T) {
	bundle := fixtureBundle(t)
	d := open(t, bundle, Config{})
	expect(t, d.Check, "allow model new.test/1234", "block model new.test/1234567")
	must(t, d.Reload(bundle, Config{Block: entries(t, "bad.test")}))
	expect(t, d.Check, "allow benign-filter new.test/1234", "block blocklist bad.test")
	must(t, d.Reload(bundle, Config{Threshold: toy.From3Digits}))
	expect(t, d.Check, "block model new.test/1234", "block model known.test/1234", "block malicious-filter known.test/1234",
		"block malicious-filter known.test/1234567", "allow benign-filter www.1234567.test", "allow model bad.test")
	must(t, d.Reload(bundle, Config{Threshold: toy.From9Digits}))
	expect(t, d.Check, "allow model new.test/1234567", "allow model known.test/1234567", "allow benign-filter known.test/1234")
}

func TestBadConfigLeavesTheDetectorAsItWas(t *testing.T) {
	bundle, recipe := fixtureBundle(t), toy.Recipe(t)
	recipe.Classifier = toy.Classifier(t, "page_rank")
	d := open(t, bundle, Config{Block: entries(t, "bad.test")})
	for want, err := range map[string]error{
		"cannot judge URLs": d.Reload(toy.Bundle(t, recipe), Config{}),
		"needs a bundle":    d.Reload(nil, Config{}),
		"threshold NaN":     d.Reload(bundle, Config{Threshold: math.NaN()}),
		"threshold 50":      d.Reload(bundle, Config{Threshold: 50}),
		"capacity -1":       d.Reload(bundle, Config{Capacity: -1}),
		"list entry":        d.Reload(bundle, Config{Allow: []export.Entry{{Key: "no url"}}}),
		"state directory":   d.Reload(bundle, Config{StateDir: t.TempDir()}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	expect(t, d.Check, "block blocklist bad.test")
}

func TestBatchEqualsOneByOne(t *testing.T) {
	bundle := fixtureBundle(t)
	urls := rapid.SliceOfN(rapid.OneOf(
		rapid.StringMatching(`(http://)?(known|listed|new)\.test/[a-c]{0,3}(1234|1234567)`),
		rapid.SampledFrom([]string{"", "no url", "new.test/" + strings.Repeat("long", 500)}),
	), 0, 3*queueLength)
	rapid.Check(t, func(rt *rapid.T) {
		fixSeeds(t)
		cfg := Config{Capacity: 10_000, ModelOnly: rapid.Bool().Draw(rt, "model only")}
		batch, single := open(t, bundle, cfg), open(t, bundle, cfg)
		input, want := slices.Concat(urls.Draw(rt, "a"), urls.Draw(rt, "b"), urls.Draw(rt, "c")), []Result{{URL: "kept"}}
		for _, url := range input {
			want = append(want, single.Check(url))
		}
		if got := batch.CheckBatch([]Result{{URL: "kept"}}, input); !slices.Equal(got, want) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

// Whatever a reload or a save is doing, a URL that every setup judges
// alike gets that verdict.
func TestChecksGoOnDuringReloadsAndCorrections(t *testing.T) {
	// A false hit would be a wrong verdict, and these filters have too few bits set for one.
	bundles := []*export.Bundle{fixtureBundle(t), toy.Bundle(t, toy.Recipe(t))}
	cfg := Config{StateDir: t.TempDir(), SaveEvery: time.Millisecond}
	d := open(t, bundles[0], cfg)
	var checkers sync.WaitGroup
	done := make(chan struct{})
	for range 4 {
		checkers.Go(func() {
			for n := 0; ; n++ {
				got := d.CheckBatch(nil, []string{toy.Key(n%500, 1), toy.Key(n%500, 10)})
				if got[0].Verdict != Allow || got[1].Verdict != Block {
					t.Errorf("got %v", got)
					return
				}
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	for n := range 6 {
		cfg.Threshold = []float64{toy.From3Digits, 0, 0}[n%3]
		if err := errors.Join(d.Reload(bundles[n%2], cfg), d.Correct(correction(t, Block, toy.Key(n, 0)))); err != nil {
			t.Error(err)
		}
	}
	close(done)
	checkers.Wait()
	if got := d.Stats(); got.Corrections != 6 || got.StateErrors != 0 {
		t.Errorf("got %+v, want 6 corrections and no errors", got)
	}
}

func TestCheckDoesNotAllocate(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector empties pools at random")
	}
	bundle := fixtureBundle(t)
	d, modelOnly := open(t, bundle, Config{Block: entries(t, "bad.test/a?b")}), open(t, bundle, Config{ModelOnly: true})
	var line [256]byte
	for _, url := range []string{"https://Known.test/1234", "http://bad.test/a?b&c", "www.1234567.test", "https://new.test/%41?123456"} {
		for _, d := range []*Detector{d, modelOnly} {
			if got := testing.AllocsPerRun(100, func() { d.Check(url).AppendJSON(line[:0]) }); got != 0 {
				t.Errorf("%s: %v allocations", url, got)
			}
		}
	}
}

func TestJSON(t *testing.T) {
	for want, result := range map[string]Result{
		`{"url":"a.test","verdict":"allow","source":"model","score":0}`:  {URL: "a.test", Verdict: Allow, Source: export.Model},
		`{"url":"a.test/?b&c","verdict":"block","source":"blocklist"}`:   {URL: "a.test/?b&c", Verdict: Block, Source: export.BlockList},
		`{"url":"\u003c\u001b\u202eé�","verdict":"error","error":"why"}`: {URL: "<\x1b\u202eé\xff", Verdict: Error, Error: "why"},
	} {
		if got := string(result.AppendJSON(nil)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		want := Result{URL: rapid.String().Draw(t, "url"), Verdict: Block, Source: export.Model, Score: rapid.Float64Range(0, 1).Draw(t, "score")}
		text := want.AppendJSON(nil)
		var got Result
		if err := json.Unmarshal(text, &got); err != nil || got != want || strings.ContainsFunc(string(text), unicode.IsControl) {
			t.Fatalf("wrote %q, read %+v, %v", text, got, err)
		}
	})
}
