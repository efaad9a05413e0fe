package export

import (
	"bytes"
	"slices"
	"testing"
)

func TestBundleHasTheLowestVersionThatHoldsIt(t *testing.T) {
	old, err := Open("testdata/reference/table-v1.bundle")
	if err != nil {
		t.Fatal(err)
	}
	defer func(sections []addedSection, contents []addedContent) {
		addedSections, addedContents = sections, contents
	}(addedSections, addedContents)
	var decoded []byte
	addedSections = append(slices.Clone(addedSections), addedSection{
		name: "note", since: 2,
		encode: func(r *Recipe) ([]byte, error) { return []byte(r.Preset), nil },
		decode: func(_ *Bundle, data []byte) error { decoded = data; return nil },
	})
	addedContents = append(slices.Clone(addedContents), addedContent{since: 2, in: func(r *Recipe) bool { return r.Seed == 7 }})
	for _, c := range []struct {
		training Training
		want     int
	}{{Training{}, 1}, {Training{Seed: 7}, 2}, {Training{Preset: "text"}, 2}} {
		c.training.Threshold = 0.5
		b, err := Build(t.Context(), Recipe{Classifier: old.Classifier(), Training: c.training})
		if err != nil {
			t.Fatal(err)
		}
		if int(versionOf(b.file)) != c.want || b.Manifest().FormatVersion != c.want || !bytes.Equal(decoded, []byte(c.training.Preset)) {
			t.Errorf("got version %d, %d in the manifest, and the section %q; want %d and %q",
				versionOf(b.file), b.Manifest().FormatVersion, decoded, c.want, c.training.Preset)
		}
	}
}

func TestStoredListsOfVersion1GetCurrentKeys(t *testing.T) {
	b, err := Open("testdata/reference/web-v1.bundle")
	if err != nil {
		t.Fatal(err)
	}
	// The last was stored as stored%E3%85%A4.test.
	want := []Entry{{Key: "fass.test/", HostOnly: true}, {Key: "listed.test/", HostOnly: true}, {Key: "stored.test/", HostOnly: true}}
	if block, _ := b.Lists(); !slices.Equal(block, want) {
		t.Errorf("got %v, want %v", block, want)
	}
}
