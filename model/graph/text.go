package graph

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/textnet"
	"github.com/deepbf/deepbf/model/text"
)

// TextOptions are a text trainer's settings.
type TextOptions struct {
	// Seed fixes the initial weights.
	Seed uint64
	// WeightDecay is decoupled, as in AdamW. 0 is none.
	WeightDecay float32
	// Workers is how many goroutines share a step, of which up to 4 have work. It
	// does not change the result. 0 means 1.
	Workers int
}

// textShards is the parts of a batch. Their number is fixed, and their gradients
// are added in order, so that the sum is the same on any number of cores.
const textShards = 4

// TextTrainer trains a text encoder with Adam on cross-entropy. The same calls
// give the same weights on one type of processor. It is not safe for concurrent use.
type TextTrainer struct {
	shape text.Shape
	input text.Input
	opts  TextOptions
	set   *kernel.Set

	values, first, second []float32 // the weights, and Adam's moments
	weights               textnet.Weights
	packed                textnet.Packed
	shards                [textShards]*textShard
	steps                 int
}

// NewText returns a trainer with random weights.
func NewText(shape text.Shape, input text.Input, opts TextOptions) (*TextTrainer, error) {
	return newText(kernel.Best(), shape, input, opts)
}

func newText(set *kernel.Set, shape text.Shape, input text.Input, opts TextOptions) (*TextTrainer, error) {
	if err := shape.Validate(input); err != nil {
		return nil, err
	}
	if !within(opts.WeightDecay, math.MaxFloat32) {
		return nil, fmt.Errorf("the weight decay is %v; it must be finite and not negative", opts.WeightDecay)
	}
	size := shape.Parameters(input)
	t := &TextTrainer{
		shape: shape, input: input, opts: opts, set: set,
		values: kernel.Floats(size), first: kernel.Floats(size), second: kernel.Floats(size),
	}
	t.weights = textnet.Shape(shape).Name(textnet.Input(input), t.values)
	t.initialise(rand.New(rand.NewPCG(opts.Seed, 0)))
	for i := range t.shards {
		var err error
		if t.shards[i], err = t.newShard(); err != nil {
			return nil, fmt.Errorf("building the graph of %q: %w", shape, err)
		}
	}
	return t, nil
}

// initialise leaves the traits at zero, so that one which training never meets
// says nothing.
func (t *TextTrainer) initialise(random *rand.Rand) {
	draw := func(layer textnet.Dense, variance float64) {
		for i := range layer.Matrix {
			layer.Matrix[i] = float32(random.NormFloat64() * math.Sqrt(variance))
		}
	}
	w := &t.weights
	for _, tower := range []textnet.Tower{w.Host, w.Path} {
		draw(tower.First, 0.1/float64(t.shape.Taps))
		draw(tower.Second, 2/float64(textnet.PooledTaps*len(tower.Second.Bias)))
	}
	draw(w.Hidden, 1/float64(textnet.Shape(t.shape).Joined()))
	draw(w.Output, 1/float64(t.shape.Hidden))
}

// Step learns from one batch at the given rate, and returns the mean of its rows'
// weighted losses before the update. There is a row of codes, a target from 0 to
// 1 and a weight for each.
func (t *TextTrainer) Step(codes, targets, weights []float32, rate float32) (loss float32, err error) {
	if loss, err = t.differentiate(codes, targets, weights); err != nil {
		return 0, err
	}
	t.steps++
	// The second moment forgets fast, since most codes are rare.
	const beta2 = 0.99
	root := math.Sqrt(1 - math.Pow(beta2, float64(t.steps)))
	t.set.Update(kernel.Adam{
		Beta1: beta1, Beta2: beta2, Keep: max(1-rate*t.opts.WeightDecay, 0), Epsilon: float32(1e-6 * root),
		Rate: rate * float32(root/(1-math.Pow(beta1, float64(t.steps)))),
	}, t.values, t.shards[0].gradient, t.first, t.second)
	return loss, nil
}

// differentiate leaves the batch's gradient in the first shard.
func (t *TextTrainer) differentiate(codes, targets, weights []float32) (loss float32, err error) {
	rows, width := len(targets), t.input.Width()
	if rows == 0 || len(codes) != rows*width || len(weights) != rows {
		return 0, errors.New("the batch's codes, targets and weights are not those of the same rows")
	}
	t.packed.Update(t.set, textnet.Shape(t.shape), &t.weights, true)
	var group errgroup.Group
	group.SetLimit(max(t.opts.Workers, 1))
	for i, shard := range t.shards {
		from, to := i*rows/textShards, (i+1)*rows/textShards
		group.Go(func() error { return shard.learn(codes[from*width:to*width], targets[from:to], weights[from:to], rows) })
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	for i, shard := range t.shards {
		if loss += shard.total; i > 0 {
			textnet.Add(t.set, t.shards[0].gradient, shard.gradient)
		}
	}
	return loss, nil
}

// Encoder returns a copy of the encoder as it now is. If training has diverged,
// the error is [text.ErrNotFinite].
func (t *TextTrainer) Encoder() (*text.Encoder, error) { return text.New(t.shape, t.input, t.values) }
