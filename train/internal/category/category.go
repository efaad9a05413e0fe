// Package category teaches a classifier the kind of attack. The verdict stays the
// winner's: one more network for each kind tells it from the other kinds, on the
// malicious rows that name one, and a softmax joins them.
package category

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/split"
)

// merelyMalicious is the category of a row that names no kind of attack.
const merelyMalicious = "malicious"

// maxRows bounds the rows of each part that the networks learn from.
const maxRows = 200_000

// Named reports whether a record is malicious and says in what way.
func Named(r dataset.Record) bool {
	return r.Malicious && r.Category != "" && r.Category != merelyMalicious && r.Category != export.Benign
}

// Names returns the kinds of attack in the training rows, or why they cannot be learned.
func Names(c *split.Corpus) ([]string, error) {
	found := map[string]bool{}
	for _, r := range c.Train {
		if Named(r) {
			found[r.Category] = true
		}
	}
	names := slices.Sorted(maps.Keys(found))
	switch {
	case len(names) == 0:
		return nil, errors.New("cannot learn categories: no malicious training row names a kind of attack; " +
			"give labels such as phishing and malware, in a column or as the names of folders")
	case len(names) > export.MaxCategories:
		return nil, fmt.Errorf("cannot learn categories: the labels name %d kinds of attack, such as %.40q, and the limit is %d", len(names), names[:3], export.MaxCategories)
	case len(names) > 1 && !slices.ContainsFunc(c.Validation, func(r dataset.Record) bool { return Named(r) && found[r.Category] }):
		return nil, fmt.Errorf("cannot learn categories: no validation row has one of the training rows' kinds of attack, such as %.40q", names[0])
	}
	return names, nil
}

// Stage learns the categories of one run.
type Stage struct {
	Seed           uint64
	Batch, Workers int
	// Train returns a network like the winner for the problem of the category with
	// this index. It reports the share that it has done, and runs beside other calls.
	Train func(ctx context.Context, index int, p *fit.Problem, done func(share, best float64)) (*model.Network, error)
	// Progress gets the share done of all networks, and is never called concurrently.
	Progress func(share, best float64)
}

// Learn returns the classifier with the categories of the corpus. It never reads a test row.
func (s Stage) Learn(ctx context.Context, c *split.Corpus, classifier *export.Classifier) (*export.Classifier, error) {
	names, err := Names(c)
	if err != nil {
		return nil, err
	}
	categories := make([]export.Category, len(names))
	for i, name := range names {
		categories[i].Name = name
	}
	if len(names) == 1 {
		return classifier.WithCategories(categories)
	}
	train, err := s.rows(ctx, classifier, c.Columns, c.Train, names)
	if err != nil {
		return nil, err
	}
	validation, err := s.rows(ctx, classifier, c.Columns, c.Validation, names)
	if err != nil {
		return nil, err
	}
	// Of two kinds, one is whatever the other is not.
	trained := categories
	if len(names) == 2 {
		trained = categories[:1]
	}
	if err := s.trainEach(ctx, trained, classifier.Network().Side(), train, validation); err != nil {
		return nil, err
	}
	calibrate(categories, validation)
	return classifier.WithCategories(categories)
}

func (s Stage) trainEach(ctx context.Context, categories []export.Category, side int, train, validation rows) error {
	var mu sync.Mutex // guards shares, best and the calls to Progress
	shares, best := make([]float64, len(categories)), 0.0
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(s.Workers, 1))
	for i := range categories {
		group.Go(func() (err error) {
			problem := &fit.Problem{Side: side, Batch: s.Batch, Fitness: fit.Accuracy, Train: train.against(i), Validation: validation.against(i)}
			categories[i].Network, err = s.Train(ctx, i, problem, func(share, fitness float64) {
				mu.Lock()
				defer mu.Unlock()
				shares[i], best = share, max(best, fitness)
				var sum float64
				for _, share := range shares {
					sum += share
				}
				s.Progress(sum/float64(len(shares)), best)
			})
			if err != nil {
				return fmt.Errorf("learning the category %.40q: %w", categories[i].Name, err)
			}
			return nil
		})
	}
	return group.Wait()
}

// rows is grids with the index of each one's category.
type rows struct {
	grids  []float32
	labels []int
}

func (s Stage) rows(ctx context.Context, classifier *export.Classifier, columns []string, records []dataset.Record, names []string) (r rows, err error) {
	var named []dataset.Record
	for _, record := range records {
		if Named(record) && slices.Contains(names, record.Category) {
			named = append(named, record)
		}
	}
	if len(named) > maxRows {
		const stream = 0x6b696e6473 // keeps this use of the seed apart from the others
		rand.New(rand.NewPCG(s.Seed, stream)).Shuffle(len(named), func(i, j int) { named[i], named[j] = named[j], named[i] })
		named = named[:maxRows]
	}
	for _, record := range named {
		r.labels = append(r.labels, slices.Index(names, record.Category))
	}
	projected, err := inputs.Project(classifier.Spec(), columns, named)
	if err == nil {
		r.grids, err = classifier.Grids(ctx, projected)
	}
	return r, err
}

// against returns the rows with one category as the positive class.
func (r rows) against(category int) inputs.Examples {
	e := inputs.Examples{Inputs: r.grids, Targets: make([]float32, len(r.labels))}
	for row, label := range r.labels {
		if label == category {
			e.Targets[row] = 1
		}
	}
	return e
}
