// Package bundle is the last stage of a run: it sets the winner's threshold, reads
// the test rows for the first time, and builds the bundle.
package bundle

import (
	"context"
	"fmt"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Method is a preset's way to build a bundle.
type Method struct {
	// FilterKind is as in [export.Recipe].
	FilterKind filter.Kind
	// ByKind is for a model with a text encoder: its curve goes by the worst kind of
	// traffic, and its pair and training figures by samples of the rows.
	ByKind bool
}

// Options is what a run or an export asks of its bundle.
type Options struct {
	// Preset, Seed and Files are recorded in the manifest.
	Preset string
	Seed   uint64
	Files  []dataset.File
	// MaxFalsePositiveRate sets the threshold. Zero means the even one.
	MaxFalsePositiveRate float64
	FilterRate           float64
	TrueLabels           bool
	// URLs holds keys, besides the corpus's, for the model to label into the pair.
	URLs         []string
	Block, Allow []export.Entry
	RuleLists    []export.RuleList
}

// Build sets the threshold on the validation rows, then measures the three splits
// and builds the bundle.
func (m Method) Build(ctx context.Context, c *split.Corpus, classifier *export.Classifier, opts Options) (*export.Bundle, error) {
	contents := export.Recipe{
		Classifier: classifier, TrueLabels: opts.TrueLabels, FilterKind: m.FilterKind, FilterRate: opts.FilterRate,
		Block: opts.Block, Allow: opts.Allow, RuleLists: opts.RuleLists,
		Training: export.Training{Preset: opts.Preset, Seed: opts.Seed, Threshold: fit.EvenThreshold, Warnings: c.Warnings(opts.MaxFalsePositiveRate)},
	}
	for _, file := range opts.Files {
		contents.Data = append(contents.Data, export.DataFile{Name: file.Name, SHA256: file.SHA256, Rows: file.Read})
	}
	if err := addURLs(&contents, c, opts.URLs); err != nil {
		return nil, err
	}

	var validation Scored
	var calibration web.Calibration
	var err error
	trainRows := c.Train
	if m.ByKind {
		calibration, err = calibrate(ctx, c, &contents, opts.MaxFalsePositiveRate)
		classifier, validation.Samples, trainRows = contents.Classifier, calibration.Samples, sample(c.Train, mostMeasured)
	} else {
		validation, err = Score(ctx, classifier, c.Site, c.Columns, c.Validation)
		contents.Curve = metrics.Curve(validation.Samples)
	}
	if err != nil {
		return nil, err
	}
	if opts.MaxFalsePositiveRate > 0 {
		if contents.Threshold, err = contents.ThresholdFor(opts.MaxFalsePositiveRate); err != nil {
			return nil, err
		}
	}
	train, err := Score(ctx, classifier, c.Site, c.Columns, trainRows)
	if err != nil {
		return nil, err
	}
	test, err := Score(ctx, classifier, c.Site, c.Columns, c.Test)
	if err != nil {
		return nil, err
	}
	contents.Metrics = export.Metrics{
		Train:      metrics.Measure(train.Samples, contents.Threshold),
		Validation: metrics.Measure(validation.Samples, contents.Threshold),
		Test:       metrics.Measure(test.Samples, contents.Threshold),
	}
	if m.ByKind {
		contents.Kinds = calibration.Kinds(contents.Threshold)
		fillPair(&contents, c)
	} else {
		contents.Records = slices.Concat(train.Records, validation.Records)
	}
	return export.Build(ctx, contents)
}

// addURLs adds the URLs that fill the pair besides the training records.
func addURLs(contents *export.Recipe, c *split.Corpus, more []string) error {
	contents.URLs, contents.Popular = slices.Concat(c.URLs, more), c.Popular
	cannot := contents.Classifier.CanJudgeURLs()
	if cannot != nil && len(contents.URLs)+len(contents.Popular) > 0 {
		return fmt.Errorf("cannot pre-train the filters with URLs: %w", cannot)
	}
	if cannot == nil || contents.TrueLabels {
		for _, r := range c.Extra {
			contents.Extra = append(contents.Extra, export.Record{Key: r.Key, Malicious: r.Malicious})
		}
	}
	return nil
}
