// Package importance measures what a trained network uses, by permutation
// importance (Breiman, 2001).
package importance

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

// Effect is what shuffling one cell among the rows does.
type Effect struct {
	// Loss is the rise of the mean cross-entropy, and Error its standard error.
	Loss, Error float64
	// Accuracy is the fall of the share of right verdicts.
	Accuracy float64
}

// maxRows bounds the work, which is one pass over the rows for each cell.
const maxRows = 2000

// Measure returns the effect of each of the grid's first cells, and the number of
// rows that it was measured on.
func Measure(ctx context.Context, network *model.Network, rows inputs.Examples, cells int, threshold float64, seed uint64, workers int) ([]Effect, int, error) {
	const stream = 0x696d706f7274 // keeps this use of the seed apart from the others
	random := rand.New(rand.NewPCG(seed, stream))
	rows = rows.Subsample(maxRows, random)
	count, size := rows.Rows(), network.Side()*network.Side()
	donors := random.Perm(count)
	before := assess(network, rows.Inputs, rows.Targets, threshold)

	effects := make([]Effect, cells)
	var group errgroup.Group
	group.SetLimit(max(workers, 1))
	for cell := range effects {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
				}
			}()
			if err := ctx.Err(); err != nil {
				return err
			}
			shuffled := slices.Clone(rows.Inputs)
			for row, donor := range donors {
				shuffled[row*size+cell] = rows.Inputs[donor*size+cell]
			}
			effects[cell] = change(before, assess(network, shuffled, rows.Targets, threshold))
			return nil
		})
	}
	return effects, count, group.Wait()
}

// outcome is how a network does on one row.
type outcome struct{ loss, right float64 }

func assess(network *model.Network, grids, targets []float32, threshold float64) []outcome {
	logits := make([]float32, len(targets))
	network.Logits(logits, grids)
	outcomes := make([]outcome, len(logits))
	for row, logit := range logits {
		sample := metrics.Sample{Score: 1 / (1 + math.Exp(-float64(logit))), Malicious: targets[row] == 1}
		if math.IsNaN(sample.Score) {
			sample.Score = 0.5 // as a bundle scores an overflow
		}
		outcomes[row].loss = metrics.Loss([]metrics.Sample{sample})
		if (sample.Score >= threshold) == sample.Malicious {
			outcomes[row].right = 1
		}
	}
	return outcomes
}

func change(before, after []outcome) (e Effect) {
	n := float64(len(before))
	for row := range before {
		e.Loss += (after[row].loss - before[row].loss) / n
		e.Accuracy += (before[row].right - after[row].right) / n
	}
	var squares float64
	for row := range before {
		deviation := after[row].loss - before[row].loss - e.Loss
		squares += deviation * deviation
	}
	e.Error = math.Sqrt(squares / max(n-1, 1) / n)
	return e
}
