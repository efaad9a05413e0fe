package split

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

// dated returns URLs on sites of their own, spread over so many days from the first.
// A first day of 0 leaves them without dates.
func dated(name string, malicious bool, count int, first dataset.Date, days int) (records []dataset.Record) {
	for i := range count {
		r := dataset.Record{Key: fmt.Sprintf("%s%d.test/", name, i), Malicious: malicious, Source: name}
		if first != 0 {
			r.Date = first + dataset.Date(i%days)
		}
		records = append(records, r)
	}
	return records
}

func byDate(lists ...[]dataset.Record) (Dealt, error) {
	return Split(&dataset.Data{Records: slices.Concat(lists...)}, Options{ByDate: true})
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("got %q, want it to have %q", got, part)
		}
	}
}

func TestTheDateSplitCutsInItsShares(t *testing.T) {
	d, err := byDate(dated("good", false, 200, 20_000, 100), dated("bad", true, 100, 20_000, 100))
	if err != nil || len(d.Cautions) > 0 {
		t.Fatal(err, d.Cautions)
	}
	wantText(t, d.Notices[0], "train has 180 rows dated 2024-10-04 to 2024-12-02", "validation has 75", "test has 45 rows dated 2024-12-28 to 2025-01-11")
}

func TestEveryPartIsLaterThanTheOneBefore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	worked := 0
	for range 300 {
		var records []dataset.Record
		for _, malicious := range []bool{false, true} {
			first, days := dataset.Date(100+random.IntN(10)), 1+random.IntN(40)
			for range 20 + random.IntN(60) {
				r := dataset.Record{Key: fmt.Sprintf("%v%d.test/", malicious, random.IntN(80)), Malicious: malicious}
				if random.IntN(5) > 0 {
					r.Date = first + dataset.Date(random.IntN(days))
				}
				records = append(records, r)
			}
		}
		d, err := byDate(records)
		if err != nil {
			wantText(t, err.Error(), "cannot split by date")
			continue
		}
		worked++
		var latest dataset.Date
		partOf := map[string]int{}
		for part, rows := range [][]dataset.Record{d.Train, d.Validation, d.Test} {
			before, classes := latest, map[bool]bool{}
			for _, r := range rows {
				if other, seen := partOf[r.Key]; r.Date != 0 && r.Date <= before || seen && other != part {
					t.Fatalf("part %d has %+v, after day %d or in part %d too", part, r, before, other)
				}
				latest, partOf[r.Key], classes[r.Malicious] = max(latest, r.Date), part, true
			}
			if len(classes) != 2 {
				t.Fatalf("part %d lacks a class", part)
			}
		}
	}
	if worked < 200 {
		t.Errorf("only %d of 300 could be split", worked)
	}
}

func TestRowsWithoutADateAreCountedAndExplained(t *testing.T) {
	d, err := byDate(dated("links", false, 100, 0, 0), dated("feed", true, 100, 20_000, 100), dated("old", true, 7, 0, 0))
	if err != nil || len(d.Cautions) != 2 {
		t.Fatal(err, d.Cautions)
	}
	wantText(t, d.Cautions[0], `100 benign rows, from "links"`, "dealt by site")
	wantText(t, d.Cautions[1], `7 malicious rows, from "old"`, "training only")
	if slices.ContainsFunc(slices.Concat(d.Validation, d.Test), func(r dataset.Record) bool { return r.Source == "old" }) ||
		len(d.Train)+len(d.Validation)+len(d.Test) != 207 {
		t.Errorf("got %d, %d and %d rows; want all, and the old ones in training", len(d.Train), len(d.Validation), len(d.Test))
	}
}

func TestDatesThatCannotBeCutAreExplained(t *testing.T) {
	_, err := byDate(dated("good", false, 50, 0, 0), dated("bad", true, 50, 0, 0))
	wantText(t, fmt.Sprint(err), "none of the 100 rows has one")
	_, err = byDate(dated("good", false, 50, 10_000, 10), dated("bad", true, 50, 20_000, 10))
	wantText(t, fmt.Sprint(err), "no cut leaves both classes", "50 rows dated 1997-05-19 to 1997-05-28")
}
