package train

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// ExportOptions says how a bundle differs from the run's own. The zero value
// gives that bundle again, byte for byte.
type ExportOptions struct {
	// Candidate is the ID of a candidate to take in place of the winner. It gets
	// the final training first.
	Candidate string
	// MaxFalsePositiveRate and FilterRate, if not zero, replace the run's settings.
	MaxFalsePositiveRate float64
	FilterRate           float64
	// TrueLabels fills the pair from the labels instead of the model's verdicts.
	TrueLabels bool
	// URLs holds more keys for the model to label into the pair.
	URLs         []string
	Block, Allow []export.Entry
	// Progress may be nil.
	Progress func(Progress)
}

// Export builds a bundle from the run. It changes nothing in the directory.
func (r *Run) Export(ctx context.Context, opts ExportOptions) (*export.Bundle, error) {
	if err := opts.apply(r.Settings).validateRates(); err != nil {
		return nil, err
	}
	c, err := r.corpus()
	if err != nil {
		return nil, err
	}
	var classifier *export.Classifier
	if opts.Candidate == "" || r.Result != nil && opts.Candidate == r.Result.Winner.ID {
		bundle, err := r.Bundle()
		if err != nil {
			return nil, err
		}
		classifier = bundle.Classifier()
	} else if classifier, err = r.trainCandidate(ctx, c, opts); err != nil {
		return nil, err
	}
	return pack(ctx, c, classifier, r.start, opts)
}

func (opts ExportOptions) apply(s Settings) Settings {
	s.MaxFalsePositiveRate = cmp.Or(opts.MaxFalsePositiveRate, s.MaxFalsePositiveRate)
	s.FilterRate = cmp.Or(opts.FilterRate, s.FilterRate)
	s.TrueLabels = s.TrueLabels || opts.TrueLabels
	return s
}

// trainCandidate gives any candidate of the search its final training.
func (r *Run) trainCandidate(ctx context.Context, c *corpus, opts ExportOptions) (*export.Classifier, error) {
	at := slices.IndexFunc(r.Candidates, func(candidate evolve.Candidate) bool { return candidate.ID == opts.Candidate })
	if at < 0 {
		return nil, fmt.Errorf("%s has no candidate %q: its report and inspect --candidates list them", r.Dir, opts.Candidate)
	}
	candidate := r.Candidates[at]
	if candidate.Status == evolve.TooLarge {
		return nil, fmt.Errorf("candidate %s was too large to train: %s", candidate.ID, candidate.Reason)
	}
	in, p, err := prepare(ctx, c, r.Settings)
	if err != nil {
		return nil, err
	}
	plan := p.planFor(candidate.ID, candidate.Architecture, r.Settings)
	f, saved := p.savedFinalist(r.Dir, plan)
	if !saved {
		meter := newFinalMeter(opts.Progress, plan.epochs)
		if f, err = p.trainFinal(ctx, plan, meter.advance); err != nil {
			return nil, fmt.Errorf("training candidate %s: %w", candidate.ID, err)
		}
	}
	return in.classifier(f)
}

func (in inputs) classifier(f *fitted) (*export.Classifier, error) {
	network, err := model.NewNetwork(f.Architecture, in.side(), f.Weights)
	if err != nil {
		return nil, err
	}
	return export.NewClassifier(in.spec, in.scaler, network, in.grams)
}

// pack sets the threshold on the validation rows, then measures the three
// splits and builds the bundle.
func pack(ctx context.Context, c *corpus, classifier *export.Classifier, start startRecord, opts ExportOptions) (*export.Bundle, error) {
	s := opts.apply(start.Settings)
	recipe := export.Recipe{
		Classifier: classifier, TrueLabels: s.TrueLabels, FilterRate: s.FilterRate, Block: opts.Block, Allow: opts.Allow,
		Training: export.Training{Preset: s.Preset, Seed: s.Search.Seed, Threshold: evenThreshold, Warnings: warnings(c, s)},
	}
	if s.Preset == presetPaper {
		recipe.FilterKind = filter.Paper
	}
	for _, file := range start.Files {
		recipe.Data = append(recipe.Data, export.DataFile{Name: file.Name, SHA256: file.SHA256, Rows: file.Read})
	}
	if err := recipeURLs(&recipe, c, opts.URLs); err != nil {
		return nil, err
	}

	validation, err := scoreRecords(ctx, classifier, c.columns, c.validation)
	if err != nil {
		return nil, err
	}
	recipe.Curve = metrics.Curve(validation.samples)
	if s.MaxFalsePositiveRate > 0 {
		if recipe.Threshold, err = recipe.ThresholdFor(s.MaxFalsePositiveRate); err != nil {
			return nil, err
		}
	}
	train, err := scoreRecords(ctx, classifier, c.columns, c.train)
	if err != nil {
		return nil, err
	}
	test, err := scoreRecords(ctx, classifier, c.columns, c.test)
	if err != nil {
		return nil, err
	}
	recipe.Metrics = export.Metrics{
		Train:      metrics.Measure(train.samples, recipe.Threshold),
		Validation: metrics.Measure(validation.samples, recipe.Threshold),
		Test:       metrics.Measure(test.samples, recipe.Threshold),
	}
	recipe.Records = slices.Concat(train.records, validation.records)
	return export.Build(ctx, recipe)
}

// recipeURLs adds the URLs that fill the pair besides the training records.
func recipeURLs(recipe *export.Recipe, c *corpus, more []string) error {
	recipe.URLs, recipe.Popular = slices.Concat(c.urls, more), c.popular
	cannot := recipe.Classifier.CanJudgeURLs()
	if cannot != nil && len(recipe.URLs)+len(recipe.Popular) > 0 {
		return fmt.Errorf("cannot pre-train the filters with URLs: %w", cannot)
	}
	if cannot == nil || recipe.TrueLabels {
		for _, r := range c.extra {
			recipe.Extra = append(recipe.Extra, export.Record{Key: r.Key, Malicious: r.Malicious})
		}
	}
	return nil
}
