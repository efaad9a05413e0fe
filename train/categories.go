package train

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/bundle"
	"github.com/deepbf/deepbf/train/internal/category"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/split"
)

// categoryMembers is the most members of an ensemble that each category trains again.
const categoryMembers = 3

// checkCategories refuses rows whose categories cannot be learned.
func (p *pipeline) checkCategories(c *split.Corpus) error {
	names, err := category.Names(c)
	if len(names) == 1 {
		p.notice(fmt.Sprintf("the labels name only one kind of attack, so whatever the model blocks is called %.40q", names[0]))
	}
	return err
}

// withCategories teaches the classifier the kinds of attack, if the run asks for them,
// with networks that are built and trained as the winner was.
func (p *pipeline) withCategories(ctx context.Context, classifier *export.Classifier, winner *final.Finalist, plans []final.Plan) (*export.Classifier, error) {
	if !p.Settings.Categories {
		return classifier, nil
	}
	const steps = 1000
	progress := p.progress(Categorising)
	stage := category.Stage{
		Seed: p.Settings.Search.Seed, Batch: p.Settings.Batch, Workers: p.Workers,
		Progress: func(share, best float64) { progress(math.Floor(steps*share), steps, best, 0) },
		Train: func(ctx context.Context, index int, problem *fit.Problem, done func(share, best float64)) (*model.Network, error) {
			if p.preset.mergeRows && p.Settings.Architecture == "" {
				problem = problem.Merged()
			}
			again := p.finalStage()
			again.Problem, again.Better = problem, final.LowerLoss
			again.Progress = func(epochs float64, total int, best float64, _ time.Duration) { done(epochs/float64(total), best) }
			trained, _, err := again.Pick(ctx, final.Again(plans, winner, categoryMembers, fmt.Sprint("category-", index+1)))
			if err != nil {
				return nil, err
			}
			return trained.Network(problem.Side)
		},
	}
	return stage.Learn(ctx, p.corpus, classifier)
}

// predictCategories returns each row's category: benign if the model allows it at the
// threshold, and else the kind of attack. It is nil for a model without categories.
func predictCategories(ctx context.Context, classifier *export.Classifier, s bundle.Scored, threshold float64) ([]string, error) {
	if len(classifier.Categories()) == 0 {
		return nil, nil
	}
	var blocked []export.Record
	for i, sample := range s.Samples {
		if sample.Score >= threshold {
			blocked = append(blocked, s.Records[i])
		}
	}
	attacks, err := classifier.Categorise(ctx, blocked)
	if err != nil {
		return nil, err
	}
	names := slices.Repeat([]string{export.Benign}, len(s.Samples))
	for i, sample := range s.Samples {
		if sample.Score >= threshold {
			names[i], attacks = attacks[0], attacks[1:]
		}
	}
	return names, nil
}

// measureCategories returns nil for a model without categories. A category that only
// the records have comes after the model's own, and is never predicted.
func measureCategories(ctx context.Context, b *export.Bundle, records []dataset.Record, s bundle.Scored, threshold float64) (*metrics.CategoryReport, error) {
	predicted, err := predictCategories(ctx, b.Classifier(), s, threshold)
	if predicted == nil {
		return nil, err
	}
	// Labels in free text must not make the matrix grow with their square.
	const maxNames, others = 2 * export.MaxCategories, "(others)"
	names := slices.Clone(b.Manifest().Categories)
	var rows []metrics.Categorised
	for i, r := range records {
		label := export.Benign
		if category.Named(r) {
			label = r.Category
		} else if r.Malicious {
			continue
		}
		if len(names) >= maxNames && !slices.Contains(names, label) {
			label = others
		}
		if !slices.Contains(names, label) {
			names = append(names, label)
		}
		rows = append(rows, metrics.Categorised{Label: slices.Index(names, label), Predicted: slices.Index(names, predicted[i]), Group: s.Samples[i].Group})
	}
	report := metrics.MeasureCategories(names, rows)
	report.Unnamed = len(records) - len(rows)
	return &report, nil
}
