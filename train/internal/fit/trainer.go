package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/graph"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

// ErrDiverged says that a training has left the finite numbers.
var ErrDiverged = errors.New("the loss is no longer a finite number")

// Trainer trains one network, an epoch at a time.
type Trainer struct {
	graph       *graph.Trainer
	recipe      Recipe
	data, batch inputs.Examples
	batchSize   int
	random      *rand.Rand
	order       []int
	step, steps int
	swaps       []swap
}

// swap is a cell of the batch, and the cell of the data that replaces it.
type swap struct{ to, from int }

// NewTrainer returns a trainer for the given number of epochs. It must be closed.
func (p *Problem) NewTrainer(architecture model.Architecture, r Recipe, epochs int, seed uint64) (*Trainer, error) {
	batchSize := min(p.Batch, p.Train.Rows())
	trainer, err := graph.New(architecture, p.Side, graph.Options{
		Batch: batchSize, Seed: seed, WeightDecay: r.WeightDecay, Dropout: r.Dropout,
	})
	if err != nil {
		return nil, err
	}
	t := &Trainer{
		graph: trainer, recipe: r, data: p.Train, batchSize: batchSize,
		random: rand.New(rand.NewPCG(seed, streamShuffle)),
		steps:  epochs * ((p.Train.Rows() + batchSize - 1) / batchSize),
	}
	t.order = t.random.Perm(p.Train.Rows())
	return t, nil
}

// Close frees the graph.
func (t *Trainer) Close() { t.graph.Close() }

// Epoch passes over the rows once, in a new order, and returns the mean loss
// and the network as it then stands.
func (t *Trainer) Epoch(ctx context.Context) (float64, *model.Network, error) {
	t.random.Shuffle(len(t.order), func(i, j int) { t.order[i], t.order[j] = t.order[j], t.order[i] })
	var sum float64
	for rows := range slices.Chunk(t.order, t.batchSize) {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		t.data.Gather(&t.batch, rows)
		t.swapCells()
		t.mixRows()
		for row, target := range t.batch.Targets {
			t.batch.Targets[row] += t.recipe.Smoothing * (1 - 2*target)
		}
		loss, err := t.graph.Step(t.batch.Inputs, t.batch.Targets, t.batch.Weights, float32(t.rate()))
		if err != nil {
			return 0, nil, err
		}
		if !finite(float64(loss)) {
			return 0, nil, ErrDiverged
		}
		sum += float64(loss) * float64(len(rows))
		t.step++
	}
	network, err := t.graph.Network()
	if errors.Is(err, model.ErrNotFinite) {
		err = ErrDiverged
	}
	return sum / float64(len(t.order)), network, err
}

func (t *Trainer) rate() float64 {
	if !t.recipe.Anneal {
		return t.recipe.Rate
	}
	const warmUp = 0.05
	done := (float64(t.step) + 0.5) / float64(t.steps)
	return t.recipe.Rate * min(done/warmUp, 1) * (1 + math.Cos(math.Pi*done)) / 2
}

func (t *Trainer) swapCells() {
	if t.recipe.Swap == 0 {
		return
	}
	cells := len(t.data.Inputs) / t.data.Rows()
	// The gaps between swapped cells are geometric: one draw a swap, not one a cell.
	scale := -1 / math.Log1p(-t.recipe.Swap)
	gap := func() int { return int(t.random.ExpFloat64() * scale) }
	t.swaps = t.swaps[:0]
	for at, rows := gap(), t.data.Rows(); at < len(t.batch.Inputs); at += 1 + gap() {
		t.swaps = append(t.swaps, swap{at, t.random.IntN(rows)*cells + at%cells})
	}
	// Most of these reads miss the cache. In a loop of their own, they wait together.
	for _, s := range t.swaps {
		t.batch.Inputs[s.to] = t.data.Inputs[s.from]
	}
}

func (t *Trainer) mixRows() {
	if t.recipe.Mix == 0 {
		return
	}
	cells := len(t.data.Inputs) / t.data.Rows()
	for row := range t.batch.Rows() {
		if t.random.Float64() >= t.recipe.Mix {
			continue
		}
		other, share := t.random.IntN(t.data.Rows()), t.random.Float32()/2
		grid := t.batch.Inputs[row*cells:][:cells]
		for i, value := range t.data.Inputs[other*cells:][:cells] {
			grid[i] += share * (value - grid[i])
		}
		t.batch.Targets[row] += share * (t.data.Targets[other] - t.batch.Targets[row])
	}
}
