package train

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/bundle"
	"github.com/deepbf/deepbf/train/internal/paired"
)

// Comparison sets finished runs side by side.
type Comparison struct {
	Runs []ComparedRun `json:"runs"`
	// Summaries holds one for each set of runs that differ only in their seed.
	Summaries []Summary `json:"summaries"`
	// Pairs holds one for each two runs that have the same test rows.
	Pairs []Pair `json:"pairs"`
}

// ComparedRun is one run's line in a comparison.
type ComparedRun struct {
	Dir          string         `json:"run"`
	Seed         uint64         `json:"seed"`
	Architecture string         `json:"architecture"`
	Parameters   int            `json:"parameters"`
	Train        metrics.Report `json:"train"`
	Validation   metrics.Report `json:"validation"`
	Test         metrics.Report `json:"test"`
	// Categories is nil unless the model has them.
	Categories *metrics.CategoryReport `json:"categories,omitempty"`
	// Run is the run itself.
	Run *Run `json:"-"`
}

// Pair says whether two models' accuracies on the same rows differ by more than chance.
type Pair struct {
	First  string `json:"first"`
	Second string `json:"second"`
	Rows   int    `json:"rows"`
	// OnlyFirstRight counts the rows that the first model gets right and the second wrong.
	OnlyFirstRight  int `json:"only_first_right"`
	OnlySecondRight int `json:"only_second_right"`
	// AccuracyDifference is the first's less the second's.
	AccuracyDifference float64 `json:"accuracy_difference"`
	// PValue is that of McNemar's exact test, with the URLs of one site, or equal
	// table rows, changing sides together. AdjustedPValue allows for the number of
	// pairs by Holm's method, and Significant says that it is under 0.05.
	PValue         float64 `json:"p_value"`
	AdjustedPValue float64 `json:"adjusted_p_value"`
	Significant    bool    `json:"significant"`
}

// Finding says in a few words what the test found.
func (p Pair) Finding() string {
	switch {
	case !p.Significant:
		return "within chance"
	case p.AccuracyDifference > 0:
		return "more than chance: the first is better"
	}
	return "more than chance: the second is better"
}

// Compare compares runs, each of which must have a winner.
func Compare(ctx context.Context, runs []*Run) (*Comparison, error) {
	c := &Comparison{Summaries: []Summary{}, Pairs: []Pair{}}
	tests := make([]*testRows, len(runs))
	for i, run := range runs {
		var err error
		if tests[i], err = run.testRows(ctx); err != nil {
			return nil, err
		}
		r := run.Result
		c.Runs = append(c.Runs, ComparedRun{
			Dir: run.Dir, Seed: run.Settings.Search.Seed, Architecture: r.Winner.Architecture.String(), Parameters: r.Winner.Parameters,
			Train: r.Train, Validation: r.Validation, Test: r.Test, Categories: r.Classification, Run: run,
		})
	}
	for _, group := range seedGroups(runs) {
		if len(group) > 1 {
			c.Summaries = append(c.Summaries, Summarise(groupName(group), group))
		}
	}
	var values []float64
	for i, first := range tests {
		for _, second := range tests[i+1:] {
			if first.digest == second.digest {
				c.Pairs = append(c.Pairs, first.against(second))
				values = append(values, c.Pairs[len(c.Pairs)-1].PValue)
			}
		}
	}
	for i, value := range paired.Holm(values) {
		c.Pairs[i].AdjustedPValue, c.Pairs[i].Significant = value, value < 0.05
	}
	return c, nil
}

// testRows is a run's test rows in an order that does not depend on their files.
type testRows struct {
	dir    string
	digest [sha256.Size]byte
	// right says whether the model's verdict is the label, and groups numbers the sites.
	right  []bool
	groups []int
}

func (r *Run) testRows(ctx context.Context) (*testRows, error) {
	b, err := r.Bundle()
	if err != nil {
		return nil, err
	}
	c, err := r.corpus()
	if err != nil {
		return nil, err
	}
	s, err := bundle.Score(ctx, b.Classifier(), c.Site, c.Columns, c.Test)
	if err != nil {
		return nil, err
	}
	names, order := make([]string, len(c.Test)), make([]int, len(c.Test))
	for i, record := range c.Test {
		names[i], order[i] = fmt.Sprintln(record.FilterKey(), record.Malicious), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(names[a], names[b]) })
	t, hash := &testRows{dir: r.Dir}, sha256.New()
	for _, i := range order {
		sample := s.Samples[i]
		t.right = append(t.right, (sample.Score >= r.Result.Threshold) == sample.Malicious)
		t.groups = append(t.groups, sample.Group)
		hash.Write([]byte(names[i]))
	}
	hash.Sum(t.digest[:0])
	return t, nil
}

func (t *testRows) against(other *testRows) Pair {
	p := Pair{First: t.dir, Second: other.dir, Rows: len(t.right)}
	differences := make([]int, slices.Max(t.groups)+1)
	for i, right := range t.right {
		if right && !other.right[i] {
			p.OnlyFirstRight++
			differences[t.groups[i]]++
		} else if !right && other.right[i] {
			p.OnlySecondRight++
			differences[t.groups[i]]--
		}
	}
	p.AccuracyDifference = float64(p.OnlyFirstRight-p.OnlySecondRight) / float64(p.Rows)
	p.PValue = paired.SignFlip(differences)
	return p
}

// WriteCSV writes one row per run.
func (c *Comparison) WriteCSV(w io.Writer) error {
	type row = ComparedRun
	rate := func(name string, of func(row) metrics.Rate) series.Series {
		return column(name, c.Runs, func(r row) float64 { return float64(of(r)) })
	}
	columns := []series.Series{
		column("run", c.Runs, func(r row) string { return dataset.SafeCell(r.Dir) }),
		column("seed", c.Runs, func(r row) string { return strconv.FormatUint(r.Seed, 10) }),
		column("architecture", c.Runs, func(r row) string { return r.Architecture }),
		column("parameters", c.Runs, func(r row) int { return r.Parameters }),
		rate("train_accuracy", func(r row) metrics.Rate { return r.Train.Accuracy }),
		column("train_loss", c.Runs, func(r row) float64 { return r.Train.Loss }),
		rate("validation_accuracy", func(r row) metrics.Rate { return r.Validation.Accuracy }),
		column("validation_loss", c.Runs, func(r row) float64 { return r.Validation.Loss }),
		column("test_rows", c.Runs, func(r row) int { return r.Test.Rows }),
		rate("test_accuracy", func(r row) metrics.Rate { return r.Test.Accuracy }),
		rate("test_accuracy_low", func(r row) metrics.Rate { return r.Test.Intervals.Accuracy.Low }),
		rate("test_accuracy_high", func(r row) metrics.Rate { return r.Test.Intervals.Accuracy.High }),
		column("test_loss", c.Runs, func(r row) float64 { return r.Test.Loss }),
		rate("test_f1", func(r row) metrics.Rate { return r.Test.F1 }),
		rate("test_auc", func(r row) metrics.Rate { return r.Test.AUC }),
		rate("test_detection_at_1_percent", func(r row) metrics.Rate { return r.Test.DetectionAt1Percent }),
	}
	if slices.ContainsFunc(c.Runs, func(r row) bool { return r.Categories != nil }) {
		none := &metrics.CategoryReport{Accuracy: metrics.Rate(math.NaN()), MacroF1: metrics.Rate(math.NaN())}
		columns = append(columns,
			rate("category_accuracy", func(r row) metrics.Rate { return cmp.Or(r.Categories, none).Accuracy }),
			rate("category_macro_f1", func(r row) metrics.Rate { return cmp.Or(r.Categories, none).MacroF1 }))
	}
	return dataframe.New(columns...).WriteCSV(w)
}
