package train

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/graph"
)

// recipe is how one network is trained with Adam.
type recipe struct {
	// rate is the peak learning rate. With anneal it is reached after a short
	// warm-up and falls to zero along a cosine.
	rate   float64
	anneal bool
	// weightDecay is decoupled from the gradient; dropout acts before dense layers.
	weightDecay, dropout float32
	// swap is the chance that an input cell is replaced by the same cell of a
	// random row, which keeps a network from leaning on few columns.
	swap float64
	// mix is the chance that a row and its target move part of the way to a random
	// row's, as in mixup (Zhang et al., 2018). A long training then stays calibrated.
	mix float64
	// averaging is the share of the epochs over which weights are averaged.
	averaging float64
}

var errDiverged = errors.New("the loss is no longer a finite number")

// learner trains one network, an epoch at a time.
type learner struct {
	*graph.Trainer
	recipe      recipe
	data, batch examples
	batchSize   int
	random      *rand.Rand
	order       []int
	step, steps int
}

// newLearner's result must be closed.
func (p *problem) newLearner(architecture model.Architecture, r recipe, epochs int, seed uint64) (*learner, error) {
	batchSize := min(p.Batch, p.Train.rows())
	trainer, err := graph.New(architecture, p.Side, graph.Options{
		Batch: batchSize, Seed: seed, WeightDecay: r.weightDecay, Dropout: r.dropout,
	})
	if err != nil {
		return nil, err
	}
	l := &learner{
		Trainer: trainer, recipe: r, data: p.Train, batchSize: batchSize,
		random: rand.New(rand.NewPCG(seed, streamShuffle)),
		steps:  epochs * ((p.Train.rows() + batchSize - 1) / batchSize),
	}
	l.order = l.random.Perm(p.Train.rows())
	return l, nil
}

// Streams keep the uses of one seed apart.
const (
	streamShuffle = iota + 1
	streamSubsample
	streamLexical
)

// epoch passes over the rows once, in a new order, and returns the mean loss
// and the network as it then stands.
func (l *learner) epoch(ctx context.Context) (float64, *model.Network, error) {
	l.random.Shuffle(len(l.order), func(i, j int) { l.order[i], l.order[j] = l.order[j], l.order[i] })
	var sum float64
	for rows := range slices.Chunk(l.order, l.batchSize) {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		l.data.gather(&l.batch, rows)
		l.swapCells()
		l.mixRows()
		loss, err := l.Step(l.batch.Inputs, l.batch.Targets, l.batch.Weights, float32(l.rate()))
		if err != nil {
			return 0, nil, err
		}
		if !finite(float64(loss)) {
			return 0, nil, errDiverged
		}
		sum += float64(loss) * float64(len(rows))
		l.step++
	}
	network, err := l.Network()
	if errors.Is(err, model.ErrNotFinite) {
		err = errDiverged
	}
	return sum / float64(len(l.order)), network, err
}

func (l *learner) rate() float64 {
	if !l.recipe.anneal {
		return l.recipe.rate
	}
	const warmUp = 0.05
	done := (float64(l.step) + 0.5) / float64(l.steps)
	return l.recipe.rate * min(done/warmUp, 1) * (1 + math.Cos(math.Pi*done)) / 2
}

func (l *learner) swapCells() {
	if l.recipe.swap == 0 {
		return
	}
	cells := len(l.data.Inputs) / l.data.rows()
	// The gaps between swapped cells are geometric: one draw a swap, not one a cell.
	scale := -1 / math.Log1p(-l.recipe.swap)
	gap := func() int { return int(l.random.ExpFloat64() * scale) }
	for at := gap(); at < len(l.batch.Inputs); at += 1 + gap() {
		l.batch.Inputs[at] = l.data.Inputs[l.random.IntN(l.data.rows())*cells+at%cells]
	}
}

func (l *learner) mixRows() {
	if l.recipe.mix == 0 {
		return
	}
	cells := len(l.data.Inputs) / l.data.rows()
	for row := range l.batch.rows() {
		if l.random.Float64() >= l.recipe.mix {
			continue
		}
		other, share := l.random.IntN(l.data.rows()), l.random.Float32()/2
		inputs := l.batch.Inputs[row*cells:][:cells]
		for i, value := range l.data.Inputs[other*cells:][:cells] {
			inputs[i] += share * (value - inputs[i])
		}
		l.batch.Targets[row] += share * (l.data.Targets[other] - l.batch.Targets[row])
	}
}
