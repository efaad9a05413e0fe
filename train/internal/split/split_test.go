package split

import (
	"os"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train/internal/store"
)

func TestWarnings(t *testing.T) {
	long := strings.Repeat("x", 60)
	narrow := &Corpus{
		Train:      []dataset.Record{{Key: "a.example.com/" + long}, {Key: "bad.test/", Malicious: true}},
		Validation: []dataset.Record{{Key: "example.org/" + long}},
		Test:       []dataset.Record{{Key: "b.example.com/"}, {Key: "new.test/"}},
	}
	got := strings.Join(narrow.Warnings(0.001), "\n")
	for _, want := range []string{
		"the 2 benign training and validation URLs come from 2 sites", "0 of 2 have at most 40 bytes (the shortest has 79)",
		"1 of 2 test URLs (50.0%) are from 1 sites", "1 benign validation rows are too few",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no warning says %q:\n%s", want, got)
		}
	}
	wide := &Corpus{Test: []dataset.Record{{Key: "new.test/"}}}
	for i := range fewSites {
		wide.Train = append(wide.Train, dataset.Record{Key: "site" + string(rune('a'+i%26)) + strings.Repeat("o", i/26) + ".test/"})
	}
	if got := wide.Warnings(0); len(got) > 0 {
		t.Errorf("wide data gets %q", got)
	}
}

const version1Records = "../../testdata/run-v1/" + store.RecordsFile

// The digest is the one in that run's run.json.
func TestVersion1RecordsKeepTheirDigest(t *testing.T) {
	const want = "e29bd8b12b591865bf9c975711ef58b140c16bdf5a4cd3d1d69f20d5355fb26b"
	c, err := Read(version1Records, want, Versions{})
	if err != nil {
		t.Fatal(err)
	}
	if _, got, err := c.Encode(); err != nil || got != want {
		t.Errorf("written again they have the digest %s, %v", got, err)
	}
	c.Test[0].Malicious = !c.Test[0].Malicious
	if _, got, _ := c.Encode(); got == want {
		t.Error("another label leaves the digest as it was")
	}
}

func FuzzRecords(f *testing.F) {
	if text, err := os.ReadFile(version1Records); err == nil {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		c, _, err := decodeCorpus(text)
		if err != nil {
			return
		}
		file, written, err := c.Encode()
		again, read, readErr := decodeCorpus(file)
		if err != nil || readErr != nil || read != written || len(again.Train) != len(c.Train) {
			t.Errorf("what was read does not survive saving: %v, %v; digests %s and %s", err, readErr, written, read)
		}
	})
}
