package evolve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/deepbf/deepbf/model"
	"golang.org/x/sync/errgroup"
)

// Task is one candidate to train.
type Task struct {
	// ID and Seed derive from the search's seed and the genome.
	ID           string             `json:"id"`
	Architecture model.Architecture `json:"architecture"`
	Seed         uint64             `json:"seed"`
	Epochs       int                `json:"epochs"`
	// Cutoffs stops training after epoch e, counted from 0, if the fitness is
	// then below Cutoffs[e]. It is shorter than Epochs, and may be empty.
	Cutoffs []float64 `json:"cutoffs,omitempty"`
	// FLOPs is the cost of one training sample, for scheduling.
	FLOPs float64 `json:"flops"`
	// Training is the rest of the genome.
	Training Training `json:"training,omitzero"`
	// Trial says that this is a short training on a [Rung], which cannot win. Its ID
	// is the candidate's, a dash and the epochs.
	Trial bool `json:"trial,omitempty"`
	// Rows is the rung's.
	Rows int `json:"rows,omitempty"`
}

// Status is how a candidate's training ended.
type Status string

// Only a Trained candidate can win. Diverged, TooLarge and Failed have fitness 0.
const (
	Trained  Status = "trained"
	Stopped  Status = "stopped"
	Diverged Status = "diverged"
	TooLarge Status = "too-large"
	Failed   Status = "failed"
)

// Result is how a candidate scored.
type Result struct {
	Status Status `json:"status"`
	// Fitness, in 0..1, and Loss are measured on validation rows after the last
	// epoch trained. Curve is the fitness after each epoch.
	Fitness float64   `json:"fitness"`
	Loss    float64   `json:"loss"`
	Curve   []float64 `json:"curve,omitempty"`
	// ByLoss ranks the candidate by its Loss first, which is smooth where accuracy
	// moves a row at a time. It is the same for all scored candidates of a search.
	ByLoss bool `json:"by_loss,omitempty"`
	// Seconds is the training time. It never influences the search.
	Seconds float64 `json:"seconds"`
	// Reason says why a candidate has no score.
	Reason string `json:"reason,omitempty"`
}

// TrainFunc trains one candidate. A candidate's own trouble belongs in its
// Result; an error ends the search.
type TrainFunc func(context.Context, Task) (Result, error)

// Evaluator trains a generation's candidates.
type Evaluator interface {
	// Evaluate calls done once for each task, in any order but never
	// concurrently, and stops at the first error.
	Evaluate(ctx context.Context, tasks []Task, done func(Task, Result) error) error
}

// Local returns an Evaluator that trains up to workers candidates at once, and
// at least one. The costliest start first, so that the workers finish together.
// A panic in train is a Failed result, whose Reason begins with "internal error"
// and holds the stack.
func Local(workers int, train TrainFunc) Evaluator {
	return local{max(workers, 1), train}
}

type local struct {
	workers int
	train   TrainFunc
}

func (l local) Evaluate(ctx context.Context, tasks []Task, done func(Task, Result) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(l.workers)
	var mu sync.Mutex // guards done and refused
	var refused error
	for _, task := range slices.SortedStableFunc(slices.Values(tasks), costliestFirst) {
		group.Go(func() (err error) {
			if err := running.Err(); err != nil {
				return err
			}
			result, err := l.trainSafely(running, task)
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			defer func() {
				if cause := recover(); cause != nil {
					refused = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
					err = refused
				}
			}()
			if refused == nil {
				refused = done(task, result)
			}
			return refused
		})
	}
	return group.Wait()
}

func costliestFirst(a, b Task) int { return cmp.Compare(b.FLOPs, a.FLOPs) }

func (l local) trainSafely(ctx context.Context, task Task) (result Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result, err = Result{Status: Failed, Reason: fmt.Sprintf("internal error: %v\n%s", cause, debug.Stack())}, nil
		}
	}()
	result, err = l.train(ctx, task)
	return result.checked(), err
}

// rankingLoss is the loss if that ranks the result, or 0.
func (r Result) rankingLoss() float64 {
	if r.ByLoss {
		return r.Loss
	}
	return 0
}

// checked returns a result that can be ranked and written as JSON.
func (r Result) checked() Result {
	switch r.Status {
	case Trained, Stopped:
		if finite(r.Fitness) && finite(r.Loss) && !slices.ContainsFunc(r.Curve, func(f float64) bool { return !finite(f) }) {
			return r
		}
		r.Status, r.Reason = Diverged, "the fitness or loss is not a finite number"
	case Diverged, TooLarge, Failed:
	default:
		r.Status, r.Reason = Failed, fmt.Sprintf("unknown status %q", r.Status)
	}
	return Result{Status: r.Status, Seconds: r.Seconds, Reason: r.Reason}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
