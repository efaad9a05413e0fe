package export_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/toy"
)

// records returns URLs with 0 to 11 digits, labelled against the model where
// they have 4 or 7.
func records(from, to int) (out []export.Record) {
	for n := from; n < to; n++ {
		digits := n % 12
		out = append(out, export.Record{Key: toy.Key(n, digits), Malicious: digits == 4 || digits >= 6 && digits != 7})
	}
	return out
}

func filterFor(malicious bool) export.Source {
	if malicious {
		return export.MaliciousFilter
	}
	return export.BenignFilter
}

// At this rate hundreds of benign keys are false hits of the malicious filter.
func TestEveryPretrainedKeyKeepsItsVerdict(t *testing.T) {
	for _, kind := range []filter.Kind{filter.Tuned, filter.Paper} {
		for _, trueLabels := range []bool{false, true} {
			recipe := toy.Recipe(t)
			recipe.Records, recipe.Extra = records(0, 6000), records(6000, 7200)
			recipe.URLs = []string{toy.Key(9000, 4), toy.Key(9001, 7), recipe.Records[4].Key}
			recipe.FilterKind, recipe.FilterRate, recipe.TrueLabels = kind, 0.05, trueLabels
			bundle := toy.Bundle(t, recipe)
			want := map[string]bool{recipe.URLs[0]: false, recipe.URLs[1]: true}
			for n, r := range records(0, 7200) {
				want[r.Key] = trueLabels && r.Malicious || !trueLabels && n%12 >= 6
			}
			for key, malicious := range want {
				if got := bundle.Lookup(key, recipe.Threshold); got != filterFor(malicious) {
					t.Fatalf("%s, true labels %v, %s: got %q, want %q", kind, trueLabels, key, got, filterFor(malicious))
				}
			}
			if f := bundle.Manifest().Filters; f.Malicious.Keys != 3601 || f.Benign.Keys != 3601 || f.Kind != kind {
				t.Errorf("%s: got %+v, want 3601 keys in each", kind, f)
			}
		}
	}
}

func TestManifestHasTheRealFalseHitRate(t *testing.T) {
	for _, kind := range []filter.Kind{filter.Tuned, filter.Paper} {
		recipe := toy.Recipe(t)
		recipe.Records, recipe.FilterKind, recipe.FilterRate = records(0, 20_000), kind, 0.005
		bundle := toy.Bundle(t, recipe)
		const probes = 100_000
		hits := 0.0
		for n := range probes {
			if bundle.Lookup(toy.Key(1e6+n, 0), recipe.Threshold) == export.MaliciousFilter {
				hits++
			}
		}
		if stated := bundle.Manifest().Filters.Malicious.FalseHitRate; math.Abs(stated/(hits/probes)-1) > 0.35 {
			t.Errorf("%s: the manifest says %v, and URLs hit at %v", kind, stated, hits/probes)
		}
	}
}

func TestNoVerdictIsServedUnderAThresholdThatWouldChangeIt(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Records, recipe.FilterRate = records(0, 2400), 0.05
	bundle := toy.Bundle(t, recipe)
	scores, err := recipe.Classifier.ScoreRecords(t.Context(), recipe.Records)
	if err != nil {
		t.Fatal(err)
	}
	for threshold, want := range map[float64]int{
		toy.From3Digits: 1200, scores[5]: 1200, math.Nextafter(scores[5], 1): 2400,
		scores[6]: 2400, math.Nextafter(scores[6], 1): 1200, toy.From9Digits: 1200,
	} {
		answered := 0
		for i, r := range recipe.Records {
			if got := bundle.Lookup(r.Key, threshold); got == filterFor(scores[i] >= threshold) {
				answered++
			} else if got != "" {
				t.Fatalf("threshold %v, score %v: answered by %s", threshold, scores[i], got)
			}
		}
		if answered != want {
			t.Errorf("threshold %v: the pair answered %d keys, want %d", threshold, answered, want)
		}
	}
}

func TestTrueLabelsHoldAtAnyThreshold(t *testing.T) {
	recipe := toy.Recipe(t)
	both := toy.Key(99, 0)
	recipe.Records = append(records(0, 12), export.Record{Key: both, Malicious: true})
	recipe.Extra, recipe.TrueLabels = []export.Record{{Key: both}}, true
	bundle := toy.Bundle(t, recipe)
	for _, threshold := range []float64{1e-9, 1} {
		for _, r := range recipe.Records {
			if got := bundle.Lookup(r.Key, threshold); got != filterFor(r.Malicious) {
				t.Errorf("%s at %v: got %q", r.Key, threshold, got)
			}
		}
	}
}

func TestPopularHomePages(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Popular = []string{"1234567.test/", "www.7654321.test/", "listed.test/"}
	recipe.Records = []export.Record{{Key: "1234567.test/", Malicious: true}}
	recipe.Block = []export.Entry{{Key: "listed.test/", HostOnly: true}}
	recipe.TrueLabels = true
	bundle := toy.Bundle(t, recipe)
	for _, threshold := range []float64{1e-9, 0.5, 1} {
		for key, want := range map[string]export.Source{
			"1234567.test/": export.BenignFilter, "www.1234567.test/": export.BenignFilter,
			"7654321.test/": export.BenignFilter, "www.7654321.test/": export.BenignFilter,
			"1234567.test/page": "", "1234567.test/?q": "", "a.1234567.test/": "",
		} {
			if got := bundle.Lookup(key, threshold); got != want {
				t.Errorf("%s at %v: got %q, want %q", key, threshold, got, want)
			}
		}
	}
	got, err := bundle.Judge(t.Context(), []export.Record{{Key: "listed.test/"}})
	if err != nil || got[0] != (export.Judgement{Blocked: true, Source: export.BlockList}) {
		t.Errorf("a listed popular site: got %v, %v", got, err)
	}
}

func TestSeen(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Records = append(records(0, 3000), export.Record{Key: "both.test/"})
	recipe.Extra, recipe.URLs = records(3000, 6000), []string{"unlabelled.test/"}
	recipe.Popular, recipe.FilterRate = []string{"both.test/", "popular.test/"}, 0.01
	bundle := toy.Bundle(t, recipe)
	for _, r := range recipe.Records {
		if !bundle.SeenURL(r.Key) {
			t.Fatalf("%s was in the data", r.Key)
		}
	}
	for _, r := range append(recipe.Extra, export.Record{Key: "unlabelled.test/"}, export.Record{Key: "popular.test/"}, export.Record{Key: "www.both.test/"}) {
		if bundle.SeenURL(r.Key) {
			t.Fatalf("%s only fills the pair", r.Key)
		}
	}
	const probes = 50_000
	var urls, sites float64
	for n := range probes {
		if bundle.SeenURL(toy.Key(1e6+n, 0)) {
			urls++
		}
		if bundle.SeenSite(fmt.Sprintf("site%d.test", n)) {
			sites++
		}
	}
	seen := bundle.Manifest().Seen
	if urls > 1.5*probes*seen.URLErrorRate || sites > 1.5*probes*seen.SiteErrorRate {
		t.Errorf("%v URLs and %v sites of %d are wrongly seen, and the manifest says %+v", urls, sites, probes, seen)
	}
	if seen.URLs != 3001 || seen.Sites != 2 || !bundle.SeenSite("example.com") || !bundle.SeenSite("both.test") || bundle.SeenSite("popular.test") {
		t.Errorf("got %+v, want 3001 URLs on example.com and both.test", seen)
	}
}

func TestJudge(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Records = records(0, 12)
	recipe.Block = []export.Entry{{Key: "bad.test/", HostOnly: true}}
	recipe.Allow = []export.Entry{{Key: "bad.test/fine"}}
	got, err := toy.Bundle(t, recipe).Judge(t.Context(), []export.Record{
		{Key: "a.bad.test/x"}, {Key: "bad.test/fine/"}, {Key: toy.Key(11, 11)}, {Key: toy.Key(1, 1)},
		{Key: "new.test/1234567", Values: []float32{0}}, {Key: "new.test/"}, {FilterKey: "row", Values: []float32{9}},
	})
	want := []export.Judgement{
		{true, export.BlockList}, {false, export.AllowList}, {true, export.MaliciousFilter}, {false, export.BenignFilter},
		{true, export.Model}, {false, export.Model}, {true, export.Model},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func TestTableWithUnknownColumns(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Classifier = toy.Classifier(t, "page_rank")
	recipe.Records = []export.Record{{FilterKey: "row 9", Values: []float32{9}}, {FilterKey: "row 1", Values: []float32{1}}}
	bundle := toy.Bundle(t, recipe)
	got, err := bundle.Judge(t.Context(), recipe.Records)
	if want := []export.Judgement{{true, export.MaliciousFilter}, {false, export.BenignFilter}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
	if !bundle.SeenURL("row 9") {
		t.Error("a training row is not seen")
	}
	_, judged := bundle.Judge(t.Context(), []export.Record{{Key: "example.com/"}})
	for _, err := range []error{judged, bundle.Classifier().CanJudgeURLs(), bundle.Classifier().ScoreKeys(make([]float64, 1), []string{"example.com/"})} {
		if err == nil || !strings.Contains(err.Error(), "cannot judge URLs") || !strings.Contains(err.Error(), "page_rank") {
			t.Errorf("got %v, want it to say that it cannot judge URLs, and why", err)
		}
	}
}

func TestSameRecipeSameBytes(t *testing.T) {
	recipe := toy.Recipe(t)
	recipe.Records, recipe.Extra, recipe.FilterRate = records(0, 3000), records(3000, 3100), 0.01
	recipe.Popular = []string{"a.test/", "b.test/"}
	recipe.Block = []export.Entry{{Key: "c.test/", HostOnly: true}, {Key: "d.test/page"}}
	first := toy.Bundle(t, recipe).Digest()
	slices.Reverse(recipe.Records)
	slices.Reverse(recipe.Popular)
	recipe.Block = append(recipe.Block[1:], recipe.Block...)
	if again := toy.Bundle(t, recipe).Digest(); again != first {
		t.Errorf("got %s, then %s", first, again)
	}
	recipe.Records = recipe.Records[1:]
	if toy.Bundle(t, recipe).Digest() == first {
		t.Error("other data gives the same digest")
	}
}

func TestBadRecipes(t *testing.T) {
	for want, spoil := range map[string]func(*export.Recipe){
		"needs a classifier":     func(r *export.Recipe) { r.Classifier = nil },
		"threshold 0":            func(r *export.Recipe) { r.Threshold = 0 },
		"threshold NaN":          func(r *export.Recipe) { r.Threshold = math.NaN() },
		"out of order":           func(r *export.Recipe) { slices.Reverse(r.Curve) },
		"tuned or paper":         func(r *export.Recipe) { r.FilterKind = "cuckoo" },
		"rate":                   func(r *export.Recipe) { r.FilterRate = 1.5 },
		"neither a key":          func(r *export.Recipe) { r.Records = []export.Record{{Values: []float32{1}}} },
		"has 2 values":           func(r *export.Recipe) { r.Records = []export.Record{{FilterKey: "r", Values: []float32{1, 2}}} },
		"is not a canonical key": func(r *export.Recipe) { r.Allow = []export.Entry{{Key: "a.test/x\nb.test"}} },
	} {
		recipe := toy.Recipe(t)
		spoil(&recipe)
		if _, err := export.Build(t.Context(), recipe); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := export.Build(ctx, toy.Recipe(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	c := toy.Recipe(t).Classifier
	if _, err := export.NewClassifier(feature.NewSpec(nil), c.Scaler(), c.Network(), nil); err == nil {
		t.Error("79 features fit a network with one input")
	}
}

func TestThresholdFor(t *testing.T) {
	training := toy.Recipe(t).Training
	for rate, want := range map[float64]float64{0: toy.From9Digits, 0.001: toy.From6Digits, 0.009: toy.From6Digits, 1: toy.From3Digits} {
		if got, err := training.ThresholdFor(rate); err != nil || got != want {
			t.Errorf("rate %v: got %v, %v, want %v", rate, got, err, want)
		}
	}
	for _, rate := range []float64{-0.1, 5, math.NaN()} {
		if _, err := training.ThresholdFor(rate); err == nil {
			t.Errorf("rate %v is accepted", rate)
		}
	}
	if _, err := (export.Training{}).ThresholdFor(0.01); err == nil {
		t.Error("a threshold comes from no curve")
	}
}
