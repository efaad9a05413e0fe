package train

import (
	"math"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func TestCompareTestsOnlyRunsWithTheSameRows(t *testing.T) {
	data := table(1500, "a", "b", "c")
	reversed := &dataset.Data{Columns: data.Columns, Records: slices.Clone(data.Records)}
	slices.Reverse(reversed.Records)
	good, again, poor, other := fixed(t, data, "dense(8)", 8), fixed(t, reversed, "dense(8)", 8), fixed(t, data, "dense(1)", 1), fixed(t, data, "dense(8)", 8)
	poor.Settings.Batch, other.Settings.Search.Seed = 4096, 2
	var runs []*Run
	for _, cfg := range []Config{good, again, poor, other} {
		runs = append(runs, must(Train(t.Context(), cfg))(t))
	}
	c := must(Compare(t.Context(), runs))(t)
	if len(c.Pairs) != 3 || len(c.Summaries) != 1 {
		t.Fatalf("got %+v and %+v, want three pairs and one summary", c.Pairs, c.Summaries)
	}
	accuracy := func(run int) float64 { return float64(runs[run].Result.Test.Accuracy) }
	if p := c.Pairs[0]; p.Significant || p.OnlyFirstRight+p.OnlySecondRight > 15 {
		t.Errorf("one setting on reversed rows gives %+v", p)
	}
	if p := c.Pairs[1]; !p.Significant || p.Second != poor.Dir || math.Abs(p.AccuracyDifference-(accuracy(0)-accuracy(2))) > 1e-9 {
		t.Errorf("accuracies of %v and %v give %+v", accuracy(0), accuracy(2), p)
	}
	s, a, b := c.Summaries[0], runs[0].Result.Test.Loss, runs[3].Result.Test.Loss
	if !slices.Equal(s.Runs, []string{good.Dir, other.Dir}) ||
		math.Abs(s.TestLoss.Mean-(a+b)/2) > 1e-12 || math.Abs(s.TestLoss.Deviation-math.Abs(a-b)/math.Sqrt2) > 1e-12 {
		t.Errorf("losses of %v and %v give %+v", a, b, s)
	}
}

func TestOneSitesRowsAreOnePieceOfEvidence(t *testing.T) {
	first, second := &testRows{right: slices.Repeat([]bool{true}, 20), groups: slices.Repeat([]int{1}, 20)}, &testRows{right: make([]bool, 20)}
	if p := first.against(second); p.OnlyFirstRight != 20 || p.PValue != 1 {
		t.Errorf("got %+v", p)
	}
}
