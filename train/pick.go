package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
)

// planFor returns the final training of a candidate, or with an empty id that
// of the fixed architecture.
func (p *problem) planFor(id string, architecture model.Architecture, s Settings) finalPlan {
	plan := finalPlan{
		id: id, architecture: architecture, epochs: s.FinalEpochs,
		seed: xxh3.HashStringSeed(architecture.String(), s.Search.Seed),
	}
	if id == "" {
		plan.epochs, plan.exact = s.Search.Epochs, true
	}
	plan.recipe = p.finalRecipe(plan.epochs)
	return plan
}

// finalPlans returns the final trainings of a search's best candidates.
func (p *problem) finalPlans(history *evolve.History, s Settings) ([]finalPlan, error) {
	var plans []finalPlan
	for _, candidate := range history.Top(s.Finalists) {
		plans = append(plans, p.planFor(candidate.ID, candidate.Architecture, s))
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

// finalistRecord is a file in the run's finalists folder.
type finalistRecord struct {
	fitted
	// Inputs is a digest of the grids that the weights were fitted to. Another
	// release may scale the same records otherwise.
	Inputs uint64 `json:"inputs,string"`
}

func (p *problem) digest() uint64 { return xxh3.Hash(appendFloats(nil, p.Validation.Inputs)) }

func finalistPath(dir string, plan finalPlan) string {
	return filepath.Join(dir, finalistsFolder, cmp.Or(plan.id, "fixed")+".json")
}

// savedFinalist returns a final training that an earlier call finished.
func (p *problem) savedFinalist(dir string, plan finalPlan) (*fitted, bool) {
	var saved finalistRecord
	if readSealed(finalistPath(dir, plan), &saved) != nil || saved.Inputs != p.digest() {
		return nil, false
	}
	return &saved.fitted, true
}

// pick trains the finalists and returns them, with the best on the validation
// rows. One that diverges is left out.
func (p *problem) pick(ctx context.Context, cfg Config, plans []finalPlan) (winner *fitted, all []Finalist, err error) {
	if err := os.MkdirAll(runFile(cfg.Dir, finalistsFolder), 0o755); err != nil {
		return nil, nil, err
	}
	results, epochs := make([]*fitted, len(plans)), 0
	for i, plan := range plans {
		var saved bool
		if results[i], saved = p.savedFinalist(cfg.Dir, plan); !saved {
			epochs += plan.epochs
		}
	}
	meter := newFinalMeter(cfg.Progress, epochs)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cfg.Workers)
	for i, plan := range plans {
		if results[i] != nil {
			continue
		}
		group.Go(func() error {
			f, err := p.trainFinal(ctx, plan, meter.advance)
			if errors.Is(err, errDiverged) {
				return nil
			} else if err != nil {
				return err
			}
			meter.advance(plan.epochs-len(f.Epochs), f.Kept())
			results[i] = f
			return writeSealed(finalistPath(cfg.Dir, plan), finalistRecord{*f, p.digest()})
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	for _, f := range results {
		if f == nil {
			continue
		}
		all = append(all, f.Finalist)
		if winner == nil || p.better(f.Kept(), winner.Kept()) {
			winner = f
		}
	}
	if winner == nil {
		return nil, nil, fmt.Errorf("the final training of %s diverged: %w", plans[0].architecture, errDiverged)
	}
	return winner, all, nil
}

// finalMeter adds up the progress of final trainings that run side by side.
type finalMeter struct {
	show  func(Progress)
	start time.Time
	total int

	mu   sync.Mutex // guards done, best and the calls to show
	done int
	best float64
}

func newFinalMeter(show func(Progress), epochs int) *finalMeter {
	return &finalMeter{show: show, start: time.Now(), total: epochs}
}

func (m *finalMeter) advance(epochs int, point Epoch) {
	if epochs == 0 || m.show == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += epochs
	m.best = max(m.best, point.ValidationFitness)
	left := time.Since(m.start) / time.Duration(m.done) * time.Duration(m.total-m.done)
	m.show(Progress{Stage: Finishing, Done: float64(m.done), Total: m.total, Best: m.best, Left: left})
}
