package final

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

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
	// MaxParameters, if not zero, limits an ensemble as a whole.
	MaxParameters int
	Workers       int
	Progress      Progress
}

// Plan returns the final training of a candidate, for at most so many epochs.
func (s Stage) Plan(id string, genome evolve.Genome, epochs int) Plan {
	return Plan{
		id: id, architecture: genome.Architecture, training: genome.Training, epochs: epochs, exact: id == "" || s.Ensemble,
		recipe: s.Recipe(s.Problem.Train.Rows(), epochs).For(genome.Training),
		seed:   xxh3.HashStringSeed(genome.String(), s.Seed),
	}
}

// Fixed returns the training of each member of a fixed architecture, for exactly so many epochs.
func (s Stage) Fixed(architecture model.Architecture, epochs int) (plans []Plan) {
	for i, member := range architecture.Members() {
		plan := s.Plan("", evolve.Genome{Architecture: member}, epochs)
		plan.member, plan.seed = i, plan.seed+uint64(i)
		plans = append(plans, plan)
	}
	return plans
}

// Plans returns the final trainings of a search's best candidates.
func (s Stage) Plans(history *evolve.History, finalists, epochs int) ([]Plan, error) {
	best := history.Top(finalists)
	if s.Ensemble {
		best = varied(history.Top(len(history.Candidates)), finalists)
	}
	var plans []Plan
	for _, candidate := range best {
		plans = append(plans, s.Plan(candidate.ID, candidate.Genome(), epochs))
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
// rows, or their ensemble. One that diverges is left out.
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
	for _, i := range s.costliestFirst(plans) {
		plan := plans[i]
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
	fixed := plans[0].id == ""
	if winner == nil || fixed && len(all) < len(plans) {
		return nil, nil, fmt.Errorf("the final training of %s diverged: %w", plans[0].architecture, fit.ErrDiverged)
	}
	if fixed {
		winner = join(all)
	} else if s.Ensemble {
		winner, err = s.ensemble(all)
	}
	return winner, all, err
}

// costliestFirst returns the order in which to start the plans, so that the workers finish together.
func (s Stage) costliestFirst(plans []Plan) []int {
	order := make([]int, len(plans))
	for i := range order {
		order[i] = i
	}
	cost := func(i int) float64 { return plans[i].architecture.FLOPs(s.Problem.Side) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(cost(j), cost(i)) })
	return order
}
