package export_test

import (
	"bytes"
	"errors"
	"flag"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/toy"
	"github.com/deepbf/deepbf/model"
)

var update = flag.Bool("update", false, "write the fixture anew; only for a new format version")

// fixture is a bundle of format version 1. Every later release must open it.
var fixture = filepath.Join("testdata", "v1.bundle")

func readFixture(tb testing.TB) []byte {
	tb.Helper()
	file, err := os.ReadFile(fixture)
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func TestFixture(t *testing.T) {
	if *update {
		recipe := toy.Recipe(t)
		recipe.Records = []export.Record{{Key: "known.test/1234567", Malicious: true}, {Key: "known.test/1234"}}
		recipe.URLs, recipe.Popular = []string{"unlabelled.test/"}, []string{"1234567.test/"}
		recipe.Block, recipe.Allow = []export.Entry{{Key: "listed.test/", HostOnly: true}}, []export.Entry{{Key: "listed.test/fine"}}
		if err := toy.Bundle(t, recipe).Save(fixture); err != nil {
			t.Fatal(err)
		}
	}
	bundle, err := export.Open(fixture)
	if err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]export.Judgement{
		"known.test/1234567": {true, export.MaliciousFilter}, "known.test/1234": {false, export.BenignFilter},
		"unlabelled.test/": {false, export.BenignFilter}, "www.1234567.test/": {false, export.BenignFilter},
		"a.listed.test/": {true, export.BlockList}, "listed.test/fine": {false, export.AllowList},
		"new.test/123456": {true, export.Model}, "new.test/12345": {false, export.Model},
	} {
		if got, err := bundle.Judge(t.Context(), []export.Record{{Key: key}}); err != nil || got[0] != want {
			t.Errorf("%s: got %v, %v, want %v", key, got, err, want)
		}
	}
	if !bundle.SeenURL("known.test/1234") || bundle.SeenURL("unlabelled.test/") || !bundle.SeenSite("known.test") {
		t.Error("the record of the training data is misread")
	}
	m := bundle.Manifest()
	if m.FormatVersion != 1 || m.Architecture.String() != "dense(1)" || m.Threshold != 0.5 || len(m.Curve) != 3 || m.Filters.Benign.Keys != 4 {
		t.Errorf("got the manifest %+v", m)
	}
}

func TestNGramsSurviveSaving(t *testing.T) {
	var examples []ngram.Example
	for n := range 40 {
		site := strings.Repeat("ab"[n%2:][:1], 3+n/2) + ".test"
		examples = append(examples, ngram.Example{Key: site + "/", Site: site, Malicious: n%2 == 1})
	}
	grams, _, err := ngram.Fit(t.Context(), examples, 1)
	if err != nil {
		t.Fatal(err)
	}
	spec := feature.NewSpec([]string{"urlLen"})
	spec.NGrams = true
	identity := model.ColumnScale{Values: []float32{-99, 99}, Scaled: []float32{-99, 99}}
	// The logit is the host's n-gram score where that is positive, less 0.01.
	network, err := model.NewNetwork(toy.Recipe(t).Classifier.Network().Architecture(), 2, []float32{0, 1, 0, 0, 0, 0, 1, 0, -0.01})
	if err != nil {
		t.Fatal(err)
	}
	recipe := toy.Recipe(t)
	recipe.Classifier, err = export.NewClassifier(spec, &model.Scaler{Columns: []model.ColumnScale{identity, identity, identity}}, network, grams)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "model.bundle")
	if err := toy.Bundle(t, recipe).Save(path); err != nil {
		t.Fatal(err)
	}
	bundle, err := export.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	keys, got, want := []string{"aaaaa.test/", "bbbbb.test/"}, make([]float64, 2), make([]float64, 2)
	if err := errors.Join(bundle.Classifier().ScoreKeys(got, keys), recipe.Classifier.ScoreKeys(want, keys)); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got, want) || got[0] >= 0.5 || got[1] <= 0.5 {
		t.Errorf("got the scores %v after saving and %v before, want one low and one high", got, want)
	}
}

func TestEveryTruncationAndAlterationIsRefused(t *testing.T) {
	file := readFixture(t)
	for at := 1; at < len(file); at++ {
		if _, err := export.Decode(file[:at]); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Fatalf("cut to %d bytes: got %v", at, err)
		}
	}
	for at := range file {
		changed := bytes.Clone(file)
		changed[at] ^= 1 << (at % 8)
		if _, err := export.Decode(changed); err == nil || at >= 20 && !strings.Contains(err.Error(), "altered") {
			t.Fatalf("byte %d changed: got %v", at, err)
		}
	}
}

func TestOpenNamesFileAndCause(t *testing.T) {
	file := readFixture(t)
	manifest := export.Sections(file)["manifest"]
	withManifest := func(old, text string) []byte {
		return export.WithSection(file, "manifest", bytes.Replace(manifest, []byte(old), []byte(text), 1))
	}
	var weak bytes.Buffer
	if f, err := filter.New(filter.Config{Kind: filter.Paper, Hash: filter.ModifiedMurmur}); err != nil {
		t.Fatal(err)
	} else if _, err := f.WriteTo(&weak); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		want string
		file []byte
	}{
		{"the file is empty", nil},
		{"not a deepbf bundle", []byte("url,label\n")},
		{"newer format version 99", slices.Concat(file[:8], []byte{99}, file[9:])},
		{"does not end after", append(bytes.Clone(file), '\n')},
		{"truncated", slices.Concat(file[:12], bytes.Repeat([]byte{255}, 8), file[20:])},
		{`checksum of section "manifest"`, bytes.Replace(file, []byte(`"toy"`), []byte(`"web"`), 1)},
		{`no section "benign"`, export.WithSection(file, "benign", nil)},
		{"weight 1 is not finite", export.WithSection(file, "weights", bytes.Repeat([]byte{255}, 24))},
		{"modified-murmur has no place", export.WithSection(file, "benign", weak.Bytes())},
		{"rate 7", withManifest(`"rate":0.0001`, `"rate":7`)},
		{"threshold -1", withManifest(`"threshold":0.5`, `"threshold":-1`)},
		{`section "weights"`, withManifest("dense(1)", "dense(2000) dense(2000) dense(2000)")},
	} {
		path := filepath.Join(t.TempDir(), "bad.bundle")
		if err := os.WriteFile(path, test.file, 0o600); err != nil {
			t.Fatal(err)
		}
		var err error
		if used := allocated(func() { _, err = export.Open(path) }); used > 1<<20 {
			t.Errorf("%s: refusing took %d bytes", test.want, used)
		}
		if err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want the path and %q", err, test.want)
		}
		if got, want := errors.Is(err, export.ErrNotBundle), len(test.file) < 20; got != want {
			t.Errorf("%s: ErrNotBundle is %v, want %v", test.want, got, want)
		}
	}
	if _, err := export.Decode(export.WithSection(file, "later", []byte("addition"))); err != nil {
		t.Errorf("an unknown section: %v", err)
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestParseEntry(t *testing.T) {
	for text, want := range map[string]string{
		"Example.COM": "example.com", "example.com:443": "example.com", "example[.]com": "example.com",
		"example.com/": "example.com/", "https://example.com": "example.com/", "http:example.com": "example.com/",
		"example.com?a": "example.com/?a", `example.com\a`: "example.com/a", "[2001:db8::1]": "[2001:db8::1]",
		"*.example.com": "example.com", "example.com/a*b": "example.com/a*b", "192.0.2.1/8": "192.0.2.1/8", "intranet:80": "intranet",
	} {
		entry, err := export.ParseEntry(text)
		if err != nil || entry.String() != want || entry.HostOnly == strings.Contains(want, "/") {
			t.Errorf("%s: got %+v, %v, want %s", text, entry, err, want)
		}
	}
	for _, text := range []string{"no url", "example.com/*", "*.example.com/a", "https://*.example.com", "192.0.2.0/24"} {
		if entry, err := export.ParseEntry(text); err == nil {
			t.Errorf("%s is the entry %s", text, entry)
		}
	}
}

// FuzzDecode tries raw files and, to get past the checksums, sound files with
// one section replaced. Whatever loads must work.
func FuzzDecode(f *testing.F) {
	file := readFixture(f)
	f.Add("", file)
	f.Add("block", []byte("#no-host"))
	f.Add("allow", []byte("#no-host"))
	for name, data := range export.Sections(file) {
		f.Add(name, data)
	}
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		if name != "" {
			data = export.WithSection(file, name, data)
		}
		var bundle *export.Bundle
		var err error
		if used := allocated(func() { bundle, err = export.Decode(data) }); used > 16<<20+1000*uint64(len(data)) {
			t.Fatalf("%d bytes took %d to load", len(data), used)
		}
		if err != nil {
			return
		}
		bundle.SeenURL("example.com/")
		if _, err := bundle.Judge(t.Context(), []export.Record{{Key: "example.com/a?1"}}); err != nil && bundle.Classifier().CanJudgeURLs() == nil {
			t.Fatal(err)
		}
		if threshold, err := bundle.Manifest().ThresholdFor(0.01); err == nil && (threshold <= 0 || math.IsNaN(threshold)) {
			t.Fatalf("got the threshold %v", threshold)
		}
	})
}
