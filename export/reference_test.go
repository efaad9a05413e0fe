package export_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
)

// A vector is what the release that wrote a bundle made of one URL. Key is empty
// if it refused the text.
type vector struct {
	URL, Key, Site string
	SeenSite       bool `json:"seen_site"`
	Inputs         []float32
	Score          float64
}

const referenceTolerance = 1e-4

func readVectors(t *testing.T, path string) (vectors []vector) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var v vector
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatal(err)
		}
		vectors = append(vectors, v)
	}
	if len(vectors) == 0 {
		t.Fatalf("%s is empty", path)
	}
	return vectors
}

// The files under testdata/reference are never made again: each bundle, trained
// on synthetic URLs, and its vectors come from the release of its version.
// arm64-v2 was trained and scored on arm64, and the others on amd64.
func TestReferenceVectors(t *testing.T) {
	for _, name := range []string{"table-v1", "web-v1", "web-v2", "ensemble-v2", "arm64-v2"} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("testdata", "reference", name)
			bundle, err := export.Open(path + ".bundle")
			if err != nil {
				t.Fatal(err)
			}
			for _, want := range readVectors(t, path+".jsonl") {
				checkVector(t, bundle, want)
			}
		})
	}
}

func checkVector(t *testing.T, bundle *export.Bundle, want vector) {
	t.Helper()
	key, err := bundle.Rules().Key(want.URL)
	if key != want.Key || (err != nil) != (want.Key == "") {
		t.Errorf("%+q: key %q, %v; want %q", want.URL, key, err, want.Key)
	}
	if err != nil {
		return
	}
	if site := bundle.Rules().Site(key); site != want.Site || bundle.SeenSite(site) != want.SeenSite {
		t.Errorf("%+q: site %q, seen %v; want %q, %v", want.URL, site, bundle.SeenSite(site), want.Site, want.SeenSite)
	}
	classifier := bundle.Classifier()
	inputs := make([]float32, classifier.Spec().Width())
	if err := classifier.Inputs(inputs, key); err != nil || len(inputs) != len(want.Inputs) {
		t.Fatalf("got %d inputs and %v, want %d", len(inputs), err, len(want.Inputs))
	}
	for i, input := range inputs {
		if !(math.Abs(float64(input-want.Inputs[i])) <= referenceTolerance) {
			t.Errorf("%+q: input %d is %v, want %v", want.URL, i, input, want.Inputs[i])
		}
	}
	var score [1]float64
	if err := classifier.ScoreKeys(score[:], []string{key}); err != nil || !(math.Abs(score[0]-want.Score) <= referenceTolerance) {
		t.Errorf("%+q: score %v, %v; want %v", want.URL, score[0], err, want.Score)
	}
}

// The bundle was exported with a block list of stored\u3164.test and fa\u1e9e.test.
func TestListsUnderABundleOfVersion1(t *testing.T) {
	bundle, err := export.Open("testdata/reference/web-v1.bundle")
	if err != nil {
		t.Fatal(err)
	}
	decider, err := export.NewDecider(bundle, export.Policy{Block: []export.Entry{{Key: "bad.test/", HostOnly: true}}})
	if err != nil {
		t.Fatal(err)
	}
	for _, host := range []string{"stored\u3164.test", "stored.test", "fa\u1e9e.test", "fass.test", "bad\u3164.test", "bad\u206a.test", "\U0001ccd7ad.test"} {
		url := "http://" + host + "/page"
		key, _ := canon.Key(url)
		if decision, err := decider.Decide(&export.Request{URL: url, Key: key}); err != nil || decision.Source != export.BlockList {
			t.Errorf("%+q: got %+v, %v; want the block list", url, decision, err)
		}
	}
}
