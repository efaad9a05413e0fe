package dataset_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
)

func split(t testing.TB, records []dataset.Record, opts dataset.SplitOptions) []dataset.Part {
	t.Helper()
	parts, err := dataset.Split(records, opts)
	check(t, err)
	return parts
}

func checkShares(t *testing.T, records []dataset.Record, parts []dataset.Part, tolerance float64) {
	t.Helper()
	counts := map[string][4]float64{}
	for i, record := range records {
		count := counts[record.Category]
		count[parts[i]]++
		counts[record.Category] = count
	}
	for category, count := range counts {
		total := count[dataset.Train] + count[dataset.Validation] + count[dataset.Test]
		for part, want := range map[dataset.Part]float64{dataset.Train: 0.60, dataset.Validation: 0.25, dataset.Test: 0.15} {
			if got := count[part] / total; !(math.Abs(got-want) <= tolerance) {
				t.Errorf("%s has %.3f of %s, want %.2f", part, got, category, want)
			}
		}
	}
}

// skewed has sites and repeats of very unequal sizes, some in both classes.
func skewed() []dataset.Record {
	var records []dataset.Record
	for _, category := range []string{"benign", "spam"} {
		for site := 1; site <= 300; site++ {
			name := fmt.Sprint(category, site)
			if site%7 == 0 {
				name = fmt.Sprint("shared", site)
			}
			for page := range 600 / site {
				key := fmt.Sprintf("w%d.%s.test/%d", page%2, name, page%10)
				records = append(records, dataset.Record{Key: key, Category: category, Malicious: category != "benign"})
			}
		}
	}
	return records
}

func TestSplitSharesAndGroups(t *testing.T) {
	records := skewed()
	for seed := range uint64(6) {
		bySite := seed%2 == 0
		parts := split(t, records, dataset.SplitOptions{Seed: seed, BySite: bySite})
		checkShares(t, records, parts, 0.005)
		sides := map[string]dataset.Part{}
		for i, record := range records {
			group := record.Key
			if bySite {
				group = canon.Site(record.Key)
			}
			if side, seen := sides[group]; parts[i] == dataset.Unused || seen && side != parts[i] {
				t.Fatalf("seed %d: %s is in %s and %s", seed, group, side, parts[i])
			}
			sides[group] = parts[i]
		}
	}
}

func TestSplitDependsOnSeedNotOrder(t *testing.T) {
	records := dataset.Synthetic(2000, 1).Records
	for _, opts := range []dataset.SplitOptions{{}, {BySite: true}, {MaxPerClass: 300, MaxPerSite: 2}} {
		want := split(t, records, opts)
		order := rand.New(rand.NewPCG(1, 2)).Perm(len(records))
		shuffled := make([]dataset.Record, len(records))
		for i, from := range order {
			shuffled[i] = records[from]
		}
		for i, part := range split(t, shuffled, opts) {
			if part != want[order[i]] {
				t.Fatalf("%+v: %s moved from %s to %s", opts, shuffled[i].Key, want[order[i]], part)
			}
		}
		opts.Seed++
		moved := 0
		for i, part := range split(t, records, opts) {
			if part != want[i] {
				moved++
			}
		}
		if moved < len(records)/3 {
			t.Errorf("%+v: another seed moved only %d records", opts, moved)
		}
	}
}

func TestSplitCaps(t *testing.T) {
	records := skewed()
	parts := split(t, records, dataset.SplitOptions{MaxPerClass: 700, MaxPerSite: 5})
	checkShares(t, records, parts, 0.01)
	counts := map[string]int{}
	for i, record := range records {
		if parts[i] == dataset.Unused {
			continue
		}
		site, key := record.Category+" "+canon.Site(record.Key), record.Category+" "+record.Key
		counts[record.Category]++
		counts[site]++
		if counts[key]++; counts[site] > 5 || counts[key] > 1 {
			t.Fatalf("%s is past the site's cap, or a repeat while distinct records are left", key)
		}
	}
	if counts["benign"] != 700 || counts["spam"] != 700 {
		t.Errorf("got %d benign and %d spam, want 700 each", counts["benign"], counts["spam"])
	}
}

func TestSplitErrors(t *testing.T) {
	table := []dataset.Record{{Values: []float32{1}}}
	for want, c := range map[string]struct {
		records []dataset.Record
		opts    dataset.SplitOptions
	}{
		"too few benign distinct records to split: with 3": {dataset.Synthetic(6, 1).Records, dataset.SplitOptions{}},
		"with 0":             {},
		"table has no URLs":  {table, dataset.SplitOptions{BySite: true}},
		"cannot be negative": {table, dataset.SplitOptions{MaxPerSite: -1}},
	} {
		_, err := dataset.Split(c.records, c.opts)
		expect(t, nil, err, "error: "+want)
	}
}

func TestSplitKeepsIdenticalRecordsTogether(t *testing.T) {
	base := dataset.Synthetic(60, 1).Records
	rapid.Check(t, func(t *rapid.T) {
		drawn := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) dataset.Record {
			record := base[rapid.IntRange(0, 1).Draw(t, "class")]
			record.Key = rapid.SampledFrom([]string{"", "a.test/", "b.test/", "c.test/"}).Draw(t, "key")
			record.Values = []float32{rapid.SampledFrom([]float32{0, float32(math.Copysign(0, -1)), 1, 2, 3, 4}).Draw(t, "value")}
			return record
		}), 0, 8).Draw(t, "records")
		parts, err := dataset.Split(slices.Concat(drawn, base), dataset.SplitOptions{Seed: rapid.Uint64().Draw(t, "seed")})
		if err != nil {
			t.Fatal(err)
		}
		for i, a := range drawn {
			for j, b := range drawn {
				if (a.Key != "" && a.Key == b.Key || a.Values[0] == b.Values[0]) && parts[i] != parts[j] {
					t.Fatalf("%v is in %s and %v in %s", a, parts[i], b, parts[j])
				}
			}
		}
	})
}

func TestTrainShare(t *testing.T) {
	records := dataset.Synthetic(4000, 1).Records
	for share, want := range map[float64][4]int{0: {0, 2400, 1000, 600}, 0.6: {0, 2400, 1000, 600}, 0.8: {0, 3200, 500, 300}, 0.2: {0, 800, 2000, 1200}} {
		parts, err := dataset.Split(records, dataset.SplitOptions{Seed: 1, TrainShare: share})
		if err != nil {
			t.Fatal(err)
		}
		var got [4]int
		for _, part := range parts {
			got[part]++
		}
		for part := range got {
			if off := got[part] - want[part]; off < -4 || off > 4 {
				t.Errorf("share %v: got %v, want about %v", share, got, want)
			}
		}
	}
	for _, share := range []float64{-1, 0.05, 1, 80, math.NaN()} {
		if _, err := dataset.Split(records, dataset.SplitOptions{TrainShare: share}); err == nil {
			t.Errorf("the share %v was accepted", share)
		}
	}
}
