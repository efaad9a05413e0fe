package bundle

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Millions of rows would make the pair larger than the model, and take minutes to score.
const (
	mostInPair   = 200_000
	mostMeasured = 100_000
)

// calibrate sets the offset of bare hosts and the curve by the worst kind.
func calibrate(ctx context.Context, c *split.Corpus, contents *export.Recipe, rate float64) (web.Calibration, error) {
	result, err := web.Calibrate(ctx, c, contents.Classifier)
	contents.Classifier, contents.Curve = result.Classifier, result.Curve
	contents.Warnings = append(contents.Warnings, web.Warnings(c, rate)...)
	for _, source := range c.Sources {
		for i := range contents.Data {
			if contents.Data[i].Name == source.File {
				contents.Data[i].Kind = source.Kind
			}
		}
	}
	return result, err
}

// sample returns all records, or about so many.
func sample(records []dataset.Record, most int) (kept []dataset.Record) {
	for _, r := range records {
		if xxh3.HashString(r.Key)%uint64(len(records)) < uint64(most) {
			kept = append(kept, r)
		}
	}
	return kept
}

// fillPair gives the pair a sample of the rows, and has the bundle remember the rest.
func fillPair(contents *export.Recipe, c *split.Corpus) {
	total := uint64(len(c.Train) + len(c.Validation))
	for _, records := range [][]dataset.Record{c.Train, c.Validation} {
		for _, r := range records {
			if contents.TrueLabels || xxh3.HashString(r.Key)%total < mostInPair {
				contents.Records = append(contents.Records, export.Record{Key: r.Key, Malicious: r.Malicious})
			} else {
				contents.Remembered = append(contents.Remembered, r.Key)
			}
		}
	}
	slices.Sort(contents.Remembered)
	contents.Remembered = slices.Compact(contents.Remembered)
}
