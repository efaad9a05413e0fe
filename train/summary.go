package train

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/deepbf/deepbf/dataset"
)

// Summary is the mean and spread of runs that differ only in their seed.
type Summary struct {
	Name          string   `json:"name"`
	Runs          []string `json:"runs"`
	TrainAccuracy Spread   `json:"train_accuracy"`
	TrainLoss     Spread   `json:"train_loss"`
	TestAccuracy  Spread   `json:"test_accuracy"`
	TestLoss      Spread   `json:"test_loss"`
	// Categories is nil unless every run has figures for them.
	Categories *CategorySummary `json:"categories,omitempty"`
}

// CategorySummary is the spread of the categories' figures on the test rows.
type CategorySummary struct {
	Accuracy Spread `json:"accuracy"`
	MacroF1  Spread `json:"macro_f1"`
}

// Spread describes one figure over several runs.
type Spread struct {
	Mean float64 `json:"mean"`
	// Deviation is the sample standard deviation, and 0 for one run.
	Deviation float64 `json:"deviation"`
	Min       float64 `json:"min"`
	Max       float64 `json:"max"`
}

// Percent gives a share's mean and deviation, such as "98.51% ± 0.12".
func (s Spread) Percent() string { return fmt.Sprintf("%.2f%% ± %.2f", 100*s.Mean, 100*s.Deviation) }

// String gives the mean and deviation, such as "0.0490 ± 0.0031".
func (s Spread) String() string { return fmt.Sprintf("%.4f ± %.4f", s.Mean, s.Deviation) }

// Summarise summarises one or more runs, each of which must have a Result.
func Summarise(name string, runs []*Run) Summary {
	spread := func(of func(*Result) float64) Spread {
		values := column("", runs, func(r *Run) float64 { return of(r.Result) })
		s := Spread{Mean: values.Mean(), Min: values.Min(), Max: values.Max()}
		if len(runs) > 1 {
			s.Deviation = values.StdDev()
		}
		return s
	}
	s := Summary{
		Name:          name,
		TrainAccuracy: spread(func(r *Result) float64 { return float64(r.Train.Accuracy) }),
		TrainLoss:     spread(func(r *Result) float64 { return r.Train.Loss }),
		TestAccuracy:  spread(func(r *Result) float64 { return float64(r.Test.Accuracy) }),
		TestLoss:      spread(func(r *Result) float64 { return r.Test.Loss }),
	}
	if !slices.ContainsFunc(runs, func(r *Run) bool { return r.Result.Classification == nil || r.Result.Classification.Rows == 0 }) {
		s.Categories = &CategorySummary{
			Accuracy: spread(func(r *Result) float64 { return float64(r.Classification.Accuracy) }),
			MacroF1:  spread(func(r *Result) float64 { return float64(r.Classification.MacroF1) }),
		}
	}
	for _, run := range runs {
		s.Runs = append(s.Runs, run.Dir)
	}
	return s
}

// WriteSummariesCSV writes one row per summary, with each figure's mean and deviation.
func WriteSummariesCSV(w io.Writer, summaries []Summary) error {
	columns := []series.Series{
		column("name", summaries, func(s Summary) string { return dataset.SafeCell(s.Name) }),
		column("runs", summaries, func(s Summary) int { return len(s.Runs) }),
	}
	add := func(name string, of func(Summary) Spread) {
		columns = append(columns,
			column(name+"_mean", summaries, func(s Summary) float64 { return of(s).Mean }),
			column(name+"_deviation", summaries, func(s Summary) float64 { return of(s).Deviation }))
	}
	add("train_accuracy", func(s Summary) Spread { return s.TrainAccuracy })
	add("train_loss", func(s Summary) Spread { return s.TrainLoss })
	add("test_accuracy", func(s Summary) Spread { return s.TestAccuracy })
	add("test_loss", func(s Summary) Spread { return s.TestLoss })
	if !slices.ContainsFunc(summaries, func(s Summary) bool { return s.Categories == nil }) {
		add("category_accuracy", func(s Summary) Spread { return s.Categories.Accuracy })
		add("category_macro_f1", func(s Summary) Spread { return s.Categories.MacroF1 })
	}
	return dataframe.New(columns...).WriteCSV(w)
}

// seedGroups puts together the runs that have the same data and settings, and
// different seeds.
func seedGroups(runs []*Run) (groups [][]*Run) {
	for _, run := range runs {
		at := slices.IndexFunc(groups, func(group []*Run) bool {
			repeated := slices.ContainsFunc(group, func(r *Run) bool { return r.Settings.Search.Seed == run.Settings.Search.Seed })
			return !repeated && run.sameButForSeed(group[0])
		})
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], run)
	}
	return groups
}

func (r *Run) sameButForSeed(other *Run) bool {
	s := r.Settings
	s.Search.Seed = other.Settings.Search.Seed
	sameFiles := r.Synthetic() && other.Synthetic() || slices.Equal(digests(r.Files), digests(other.Files))
	// Two sets of one file differ in their rows. Under a cap the count depends on the
	// seed too, and only the categories tell.
	rows := func(r *Result) int { return r.Train.Rows + r.Validation.Rows + r.Test.Rows }
	sameSet := rows(r.Result) == rows(other.Result)
	if s.samples() {
		sameSet = slices.EqualFunc(r.Result.Categories, other.Result.Categories, func(a, b Slice) bool { return a.Name == b.Name })
	}
	return s == other.Settings && r.start.Given == other.start.Given && sameFiles && sameSet
}

// groupName returns the runs' path with a star for each element in which they differ.
func groupName(runs []*Run) string {
	elements := func(r *Run) []string { return strings.Split(filepath.ToSlash(filepath.Clean(r.Dir)), "/") }
	common := elements(runs[0])
	for _, run := range runs[1:] {
		other := elements(run)
		if len(other) != len(common) {
			return fmt.Sprintf("%s and %d more", runs[0].Dir, len(runs)-1)
		}
		for i := range common {
			if common[i] != other[i] {
				common[i] = "*"
			}
		}
	}
	if !slices.ContainsFunc(common, func(element string) bool { return element != "*" }) {
		return fmt.Sprintf("%s and %d more", runs[0].Dir, len(runs)-1)
	}
	return strings.Join(common, "/")
}
