package inputs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
)

func TestBenignLinksBringTheirHomePages(t *testing.T) {
	records := []dataset.Record{
		{Key: "www.a.test/x"}, {Key: "a.test/y"},
		{Key: "b.test/x"}, {Key: "www.b.test/", Malicious: true},
		{Key: "c.test/x", Malicious: true},
	}
	added := withHomePages(feature.Spec{StripWWW: true}, records)[len(records):]
	if len(added) != 1 || added[0].Key != "a.test/" || added[0].Malicious {
		t.Errorf("got %v, want only a benign a.test/", added)
	}
}

func TestOnlyAWholeSiteIsPopular(t *testing.T) {
	got := popularSites(feature.Spec{StripWWW: true}, []string{"www.a.test/", "blog.b.test/", "c.test/"}, canon.Site)
	if want := []string{"a.test", "c.test"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWebWeights(t *testing.T) {
	records := []dataset.Record{
		{Key: "old.test/x", Source: "old.txt"}, {Key: "new.test/x", Source: "lists/recent-1.txt"},
		{Key: "bad.test/x", Malicious: true},
		{Key: "good.test/"}, {Key: "bad1.test/", Malicious: true}, {Key: "bad2.test/", Malicious: true},
	}
	for i := range 4 {
		records = append(records, dataset.Record{Key: fmt.Sprint("large.test/", i)})
	}
	factors, err := parseSourceWeights("recent-*.txt=3, recent-1.txt=9")
	if err != nil {
		t.Fatal(err)
	}
	w := webWeights(records, factors, canon.Site)
	var sum float32
	for _, weight := range w {
		sum += weight
	}
	for name, pair := range map[string][2]float32{
		"the mean":                   {sum / float32(len(w)), 1},
		"the first matching pattern": {w[1], 3 * w[0]},
		"a site of four records":     {4 * w[6], 2 * w[0]},
		"the balance of deep links":  {w[0] + w[1] + 4*w[6], w[2]},
		"the balance of home pages":  {w[3], w[4] + w[5]},
	} {
		if math.Abs(float64(pair[0]-pair[1])) > 1e-5 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestBadSourceWeightsAreRefused(t *testing.T) {
	records := []dataset.Record{{Key: "a.test/", Source: "lists/a.txt"}}
	for text, want := range map[string]string{
		"a.txt": "cannot read", "a.txt=0": "cannot read", "a.txt=NaN": "cannot read", "[=2": "cannot read",
		"lists/a.txt=2": "matches no data file",
	} {
		if err := NGrams.Check(records, Options{SourceWeights: text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestShuffleHalfLeavesTheScoresInPlace(t *testing.T) {
	rows := make([][]float32, 100)
	for i := range rows {
		rows[i] = []float32{float32(i), float32(i), float32(i)}
	}
	shuffleHalf(rows, 2, 1)
	moved := 0
	for i, row := range rows {
		if row[0] != row[1] || row[2] != float32(i) {
			t.Fatalf("row %d became %v", i, row)
		}
		if row[0] != row[2] {
			moved++
		}
	}
	if moved < 45 || moved > 50 {
		t.Errorf("%d of 100 rows changed, want nearly half", moved)
	}
}
