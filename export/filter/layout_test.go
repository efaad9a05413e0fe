package filter

import (
	"math"
	"testing"
)

func TestUnionRefusesUnlikeFilters(t *testing.T) {
	base := filled(t, Config{Capacity: 1000}, nil)
	folded, err := Fold(base)
	if err != nil {
		t.Fatal(err)
	}
	for want, other := range map[string]Filter{
		"differ in kind":   filled(t, Config{Capacity: 1000, Kind: Classic}, nil),
		"differ in hash":   filled(t, Config{Capacity: 1000, Hash: Murmur3}, nil),
		"differ in seed":   filled(t, Config{Capacity: 1000, Seed: 1}, nil),
		"differ in size":   filled(t, Config{Capacity: 2000}, nil),
		"folded: 0 and 1":  folded,
		"not one of this ": struct{ Filter }{base},
	} {
		_, err := Union(base, other)
		wantError(t, err, want)
	}
}

func TestShared(t *testing.T) {
	forKinds(t, kinds, func(t *testing.T, kind Kind) {
		cfg := Config{Kind: kind, Capacity: 10_000, Rate: 0.001}
		a := filled(t, cfg, urls(0, 5000))
		for _, want := range []int{0, 2000, 5000} {
			got, err := Shared(a, filled(t, cfg, urls(5000-want, 10_000-want)))
			if kind == Tombstone || kind == Cuckoo {
				wantError(t, err, "cannot tell")
			} else if err != nil || math.Abs(float64(got)-float64(want)) > 100 {
				t.Errorf("Shared = %d, %v; want about %d", got, err, want)
			}
		}
	})
}

func TestFold(t *testing.T) {
	forKinds(t, kinds, func(t *testing.T, kind Kind) {
		f := filled(t, Config{Kind: kind, Capacity: 20_000, Rate: 0.01}, urls(0, 10_000))
		folded, err := Fold(f)
		if kind == Paper || kind == Cuckoo {
			wantError(t, err, "cannot be folded")
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		before, after := f.Info(), folded.Info()
		if ratio := float64(after.Bits) / float64(before.Bits); ratio < 0.5 || ratio > 0.51 || after.Capacity != 10_000 || after.Keys != 10_000 {
			t.Errorf("%+v folds to %+v, want half the bits and capacity", before, after)
		}
		if got := hits(folded, urls(10_000, 30_000)); got > 240 || after.Rate > 0.011 {
			t.Errorf("folded from half empty: %d of 20,000 strangers hit at an estimate of %g, want 1%%", got, after.Rate)
		}
		_, err = Fold(filled(t, Config{Kind: kind, Rate: 0.5}, nil))
		if kind != Counting { // whose smallest table has four words
			wantError(t, err, "cannot be folded further")
		}
	})
}

func TestEstimateAfterFoldingOddRows(t *testing.T) {
	h := header{Config{Kind: Tuned, Hash: XXH3, Capacity: 1, Rate: 0.1}, shape{rows: 3, columns: rowCells, probes: 4}}
	f := newTable(h, allocate(3*rowCells)).open().(*TunedFilter)
	f.AddBatch(urls(0, 200))
	folded, err := Fold(f)
	if err != nil {
		t.Fatal(err)
	}
	measured := float64(hits(folded, urls(200, 100_200))) / 100_000
	if got := folded.Info().Rate; math.Abs(got/measured-1) > 0.03 {
		t.Errorf("estimated %g, measured %g", got, measured)
	}
}
