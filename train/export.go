package train

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/split"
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
	// RuleLists are the lists that have more than hosts and pages.
	RuleLists []export.RuleList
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
		b, err := r.Bundle()
		if err != nil {
			return nil, err
		}
		classifier = b.Classifier()
	} else if classifier, err = r.trainCandidate(ctx, c, opts); err != nil {
		return nil, err
	}
	asked := opts.apply(r.Settings).bundleOptions(r.Files)
	asked.URLs, asked.Block, asked.Allow, asked.RuleLists = opts.URLs, opts.Block, opts.Allow, opts.RuleLists
	return r.preset().bundle.Build(ctx, c, classifier, asked)
}

func (opts ExportOptions) apply(s Settings) Settings {
	s.MaxFalsePositiveRate = cmp.Or(opts.MaxFalsePositiveRate, s.MaxFalsePositiveRate)
	s.FilterRate = cmp.Or(opts.FilterRate, s.FilterRate)
	s.TrueLabels = s.TrueLabels || opts.TrueLabels
	return s
}

// trainCandidate gives any candidate of the search its final training.
func (r *Run) trainCandidate(ctx context.Context, c *split.Corpus, opts ExportOptions) (*export.Classifier, error) {
	at := slices.IndexFunc(r.Candidates, func(candidate evolve.Candidate) bool { return candidate.ID == opts.Candidate })
	if at < 0 {
		return nil, fmt.Errorf("%s has no candidate %q: its report and inspect --candidates list them", r.Dir, opts.Candidate)
	}
	candidate := r.Candidates[at]
	if candidate.Status == evolve.TooLarge {
		return nil, fmt.Errorf("candidate %s was too large to train: %s", candidate.ID, candidate.Reason)
	}
	cfg := Config{Settings: r.Settings, Dir: r.Dir, Workers: runtime.GOMAXPROCS(0), Progress: opts.Progress}
	p := pipeline{Config: cfg, preset: r.preset(), corpus: c, readOnly: true}
	if err := p.prepare(ctx); err != nil {
		return nil, err
	}
	stage := p.finalStage()
	plans := []final.Plan{stage.Plan(candidate.ID, candidate.Genome(), p.finalEpochs())}
	winner, _, err := stage.Pick(ctx, plans)
	if err != nil {
		return nil, fmt.Errorf("training candidate %s: %w", candidate.ID, err)
	}
	classifier, err := p.classifier(winner)
	if err != nil {
		return nil, err
	}
	return p.withCategories(ctx, classifier, winner, plans)
}
