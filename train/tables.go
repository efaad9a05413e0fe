package train

import (
	"io"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
)

// column makes a table's column from one value of each row.
func column[Row any, Value int | float64 | string](name string, rows []Row, of func(Row) Value) series.Series {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = of(row)
	}
	kind := series.String
	switch any(values).(type) {
	case []int:
		kind = series.Int
	case []float64:
		kind = series.Float
	}
	return series.New(values, kind, name)
}

// WriteGenerationsCSV writes one row per finished generation.
func (r *Run) WriteGenerationsCSV(w io.Writer) error {
	type row = evolve.Generation
	return dataframe.New(
		column("generation", r.Generations, func(g row) int { return g.Generation }),
		column("best", r.Generations, func(g row) float64 { return g.Best }),
		column("mean", r.Generations, func(g row) float64 { return g.Mean }),
		column("worst", r.Generations, func(g row) float64 { return g.Worst }),
		column("deviation", r.Generations, func(g row) float64 { return g.Deviation }),
		column("best_id", r.Generations, func(g row) string { return dataset.SafeCell(g.BestID) }),
		column("trained", r.Generations, func(g row) int { return g.Trained }),
		column("stopped", r.Generations, func(g row) int { return g.Stopped }),
		column("unscored", r.Generations, func(g row) int { return g.Unscored }),
		column("repeated", r.Generations, func(g row) int { return g.Repeated }),
		column("seconds", r.Generations, func(g row) float64 { return g.Seconds }),
		column("least_loss", r.Generations, func(g row) float64 { return g.LeastLoss }),
		column("mean_loss", r.Generations, func(g row) float64 { return g.MeanLoss }),
	).WriteCSV(w)
}

// WriteCandidatesCSV writes one row per candidate, in order of birth.
func (r *Run) WriteCandidatesCSV(w io.Writer) error {
	type row = evolve.Candidate
	return dataframe.New(
		column("id", r.Candidates, func(c row) string { return dataset.SafeCell(c.ID) }),
		column("generation", r.Candidates, func(c row) int { return c.Generation }),
		column("architecture", r.Candidates, func(c row) string { return c.Architecture.String() }),
		column("parameters", r.Candidates, func(c row) int { return c.Parameters }),
		column("mflop", r.Candidates, func(c row) float64 { return c.Architecture.FLOPs(r.Settings.Search.Side) / 1e6 }),
		column("status", r.Candidates, func(c row) string { return dataset.SafeCell(string(c.Status)) }),
		column("fitness", r.Candidates, func(c row) float64 { return c.Fitness }),
		column("loss", r.Candidates, func(c row) float64 { return c.Loss }),
		column("epochs", r.Candidates, func(c row) int { return len(c.Curve) }),
		column("seconds", r.Candidates, func(c row) float64 { return c.Seconds }),
		column("training", r.Candidates, func(c row) string { return c.Training.String() }),
	).WriteCSV(w)
}

// SetResult is the result of one of several runs, such as ISCX-URL-2016's five.
type SetResult struct {
	Set string
	*Result
}

// WriteSetsCSV writes one row per set: sizes, architecture, accuracy and loss.
func WriteSetsCSV(w io.Writer, sets []SetResult) error {
	type row = SetResult
	return dataframe.New(
		column("set", sets, func(s row) string { return dataset.SafeCell(s.Set) }),
		column("train_rows", sets, func(s row) int { return s.Train.Rows }),
		column("validation_rows", sets, func(s row) int { return s.Validation.Rows }),
		column("test_rows", sets, func(s row) int { return s.Test.Rows }),
		column("architecture", sets, func(s row) string { return s.Winner.Architecture.String() }),
		column("parameters", sets, func(s row) int { return s.Winner.Parameters }),
		column("train_accuracy", sets, func(s row) float64 { return float64(s.Train.Accuracy) }),
		column("train_loss", sets, func(s row) float64 { return s.Train.Loss }),
		column("test_accuracy", sets, func(s row) float64 { return float64(s.Test.Accuracy) }),
		column("test_loss", sets, func(s row) float64 { return s.Test.Loss }),
	).WriteCSV(w)
}
