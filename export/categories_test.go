package export_test

import (
	"bytes"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/export"
)

// categoriesFixture is a bundle of format 2 from synthetic URLs, which every release must read so.
func categoriesFixture(tb testing.TB) []byte {
	file, err := os.ReadFile("testdata/categories-v2.bundle")
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func TestAStoredBundleKeepsItsCategories(t *testing.T) {
	b, err := export.Decode(categoriesFixture(t))
	if err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]struct {
		category string
		score    float64
	}{
		"login-garden-verify123.test/account.php?id=12345&session=abcdef123456": {"phishing", 0.99694},
		"x7k2m9q4z1w8.test/a8f/k3j9x.exe":                                       {"malware", 0.99983},
	} {
		var score [1]float64
		err := b.Classifier().ScoreKeys(score[:], []string{key})
		names, listErr := b.Classifier().Categorise(t.Context(), []export.Record{{Key: key}})
		if got := b.Classifier().Category(key); err != nil || listErr != nil || got != want.category || names[0] != got || math.Abs(score[0]-want.score) > 1e-4 {
			t.Errorf("%s: got %q, %q and %v (%v, %v), want %+v", key, got, names, score, err, listErr, want)
		}
	}
}

func TestUnsoundCategoriesAreRefused(t *testing.T) {
	file := categoriesFixture(t)
	own := export.Sections(file)["categories"]
	for want, section := range map[string][]byte{
		"names other categories": []byte(`[]`),
		"cannot name category 2": bytes.Replace(own, []byte(`"phishing"`), []byte(`"malware"`), 1),
		"weights do not fit":     bytes.Replace(own, []byte("dense(8)"), []byte("dense(9)"), 1),
	} {
		if _, err := export.Decode(export.WithSection(file, "categories", section)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzCategories(f *testing.F) {
	file := categoriesFixture(f)
	f.Add(export.Sections(file)["categories"])
	f.Add([]byte(`[{"name":"malware","offset":1},{"name":"phishing"}]`))
	f.Fuzz(func(t *testing.T, section []byte) {
		if b, err := export.Decode(export.WithSection(file, "categories", section)); err == nil {
			if got := b.Classifier().Category("example.com/"); got != "malware" && got != "phishing" {
				t.Errorf("got the category %q, which the manifest does not have", got)
			}
		}
	})
}
