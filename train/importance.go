package train

import (
	"cmp"
	"context"
	"slices"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/importance"
)

// Importance is how much the winner leans on each of its inputs: what it loses on
// validation rows when that input is shuffled among them.
type Importance struct {
	Rows int `json:"rows"`
	// Features holds every input, the most important first.
	Features []FeatureImportance `json:"features"`
}

// FeatureImportance is the permutation importance of one input.
type FeatureImportance struct {
	Name string `json:"name"`
	// Cell is the input's place on the grid, row by row from 0.
	Cell int `json:"cell"`
	// LossIncrease is in nats, and StandardError is its own.
	LossIncrease  float64 `json:"loss_increase"`
	StandardError float64 `json:"standard_error"`
	AccuracyDrop  float64 `json:"accuracy_drop"`
}

func (p *pipeline) importance(ctx context.Context, b *export.Bundle) (*Importance, error) {
	names := b.Classifier().Spec().CellNames()
	effects, rows, err := importance.Measure(ctx, b.Classifier().Network(), p.problem.Validation, len(names),
		b.Manifest().Threshold, p.Settings.Search.Seed, p.Workers)
	if err != nil {
		return nil, err
	}
	result := &Importance{Rows: rows}
	for cell, e := range effects {
		result.Features = append(result.Features, FeatureImportance{names[cell], cell, e.Loss, e.Error, e.Accuracy})
	}
	slices.SortStableFunc(result.Features, func(a, b FeatureImportance) int { return cmp.Compare(b.LossIncrease, a.LossIncrease) })
	return result, nil
}
