package final

import (
	"context"
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Stage is the final training of one run.
type Stage struct {
	Method
	Problem *fit.Problem
	Seed    uint64
	// Dir keeps the finalists. With ReadOnly, new ones are not saved.
	Dir      store.Dir
	ReadOnly bool
	// FirstRelease says that the run began before results recorded their origin.
	FirstRelease bool
	Workers      int
	Progress     Progress
}

// Plan returns the final training of a candidate, for at most so many epochs. An
// empty id stands for a fixed architecture, which trains for exactly that many.
func (s Stage) Plan(id string, architecture model.Architecture, epochs int) Plan {
	return Plan{
		id: id, architecture: architecture, epochs: epochs, exact: id == "",
		recipe: s.Recipe(s.Problem.Train.Rows(), epochs),
		seed:   xxh3.HashStringSeed(architecture.String(), s.Seed),
	}
}

// Plans returns the final trainings of a search's best candidates.
func (s Stage) Plans(history *evolve.History, finalists, epochs int) ([]Plan, error) {
	var plans []Plan
	for _, candidate := range history.Top(finalists) {
		plans = append(plans, s.Plan(candidate.ID, candidate.Architecture, epochs))
	}
	if len(plans) > 0 {
		return plans, nil
	}
	reason := "none was scored"
	if len(history.Candidates) > 0 {
		last := history.Candidates[len(history.Candidates)-1]
		reason = fmt.Sprintf("the last, %s, ended as %s: %s", last.Architecture, last.Status, last.Reason)
	}
	return nil, fmt.Errorf("no candidate could be trained (%s)", reason)
}

// Pick trains the finalists and returns them, with the best on the validation
// rows. One that diverges is left out.
func (s Stage) Pick(ctx context.Context, plans []Plan) (winner *Finalist, all []*Finalist, err error) {
	rows, results, epochs := s.Problem.Origin(), make([]*Finalist, len(plans)), 0
	for i, plan := range plans {
		if results[i], err = s.saved(plan, rows); err != nil {
			return nil, nil, err
		} else if results[i] == nil {
			epochs += plan.epochs
		}
	}
	meter := newMeter(s.Progress, epochs)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.Workers)
	for i, plan := range plans {
		if results[i] != nil {
			continue
		}
		group.Go(func() error {
			f, err := s.train(ctx, plan, meter.advance)
			if errors.Is(err, fit.ErrDiverged) {
				return nil
			} else if err != nil {
				return err
			}
			meter.advance(plan.epochs-len(f.Epochs), f.kept())
			results[i] = f
			return s.save(plan, rows, f)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	for _, f := range results {
		if f == nil {
			continue
		}
		all = append(all, f)
		if winner == nil || s.Better(f.kept(), winner.kept()) {
			winner = f
		}
	}
	if winner == nil {
		return nil, nil, fmt.Errorf("the final training of %s diverged: %w", plans[0].architecture, fit.ErrDiverged)
	}
	return winner, all, nil
}
