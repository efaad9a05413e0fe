package graph

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/stack"
)

// Options are a trainer's settings.
type Options struct {
	// Batch is the most rows in a step; 0 means 100.
	Batch int
	// Seed fixes the initial weights and the dropout.
	Seed uint64
	// WeightDecay is decoupled, as in AdamW: a step shrinks each weight, but no
	// bias or gain, by its rate times this. 0 is none.
	WeightDecay float32
	// Dropout is the share of a dense layer's inputs that a step zeroes, in steps
	// of 1/256. It covers the output layer, but never the grid itself. 0 is none.
	Dropout float32
}

const (
	defaultBatch = 100
	// maxBatchValues limits the outputs of all layers for a whole batch, and so
	// a trainer's memory.
	maxBatchValues = 1 << 29
	// Adam's constants are those of Kingma and Ba (2015).
	beta1, beta2, epsilon = 0.9, 0.999, 1e-8
)

var errClosed = errors.New("the trainer is closed")

// Trainer trains one network with Adam on softmax cross-entropy. The same calls
// give the same weights on one type of processor. It is not safe for concurrent
// use, but trainers are independent of each other.
type Trainer struct {
	architecture model.Architecture
	side         int
	opts         Options
	set          *kernel.Set
	input        []float32
	blocks       []*stack.Fused
	learners     []learner
	loss         *crossEntropy
	run          func() error // nil once closed
	steps        int
}

// learner is a block that has weights, with Adam's moments of their gradients.
type learner struct {
	*stack.Fused
	first, second []float32
}

// New returns a trainer for grids of the given side, with random weights. It may
// be called from several goroutines.
func New(a model.Architecture, side int, opts Options) (*Trainer, error) {
	return newTrainer(kernel.Best(), a, side, opts)
}

func newTrainer(set *kernel.Set, a model.Architecture, side int, opts Options) (*Trainer, error) {
	if err := a.Validate(side); err != nil {
		return nil, err
	}
	if len(a.Others) > 0 {
		return nil, errors.New("the members of an ensemble are trained one by one")
	}
	if opts.Batch == 0 {
		opts.Batch = defaultBatch
	}
	stages := stack.Stages(a.Layers, side, a.CReLU)
	if err := opts.validate(stages); err != nil {
		return nil, err
	}
	a.Layers = slices.Clone(a.Layers)
	t := &Trainer{architecture: a, side: side, opts: opts, set: set}
	t.blocks = stack.NewFused(set, stages, stack.Training{Batch: opts.Batch, BatchNorm: a.BatchNorm, CReLU: a.CReLU})
	t.input = kernel.Floats(opts.Batch * t.blocks[0].In().Row())
	t.loss = newCrossEntropy(opts.Batch, t.blocks[len(t.blocks)-1].Out().Row())
	random := rand.NewPCG(opts.Seed, 0)
	for _, block := range t.blocks {
		if n := len(block.Params); n > 0 {
			block.Initialise(rand.New(random))
			t.learners = append(t.learners, learner{block, kernel.Floats(n), kernel.Floats(n)})
		}
	}
	err := t.build(func(block *stack.Fused) *stack.Dropout {
		if opts.Dropout == 0 || !block.IsDense() || block.InputGradient == nil {
			return nil
		}
		// No run of version 1 has an embedding.
		return stack.NewDropout(set, block.In(), opts.Batch, opts.Dropout, random, t.blocks[0].IsEmbedding())
	})
	if err != nil {
		return nil, fmt.Errorf("building the graph of %q: %w", a, err)
	}
	return t, nil
}

func (o Options) validate(stages []stack.Stage) error {
	const widest = 16 // channels are padded to whole vectors
	values := 0
	for _, s := range stages {
		values += s.InSide * s.InSide * max(s.InChannels, widest)
		if s.Embeds() {
			values += s.InSide * (s.Size + widest)
		}
	}
	switch {
	case o.Batch < 1 || o.Batch > maxBatchValues/values:
		return fmt.Errorf("the batch has %d rows; this network takes 1 to %d", o.Batch, maxBatchValues/values)
	case !within(o.WeightDecay, math.MaxFloat32):
		return fmt.Errorf("the weight decay is %v; it must be finite and not negative", o.WeightDecay)
	case !within(o.Dropout, 1) || o.Dropout == 1:
		return fmt.Errorf("the dropout is %v; it must be at least 0 and less than 1", o.Dropout)
	}
	return nil
}

// within reports whether value is from 0 to most, which NaN is not.
func within(value, most float32) bool { return value >= 0 && value <= most }

// Step learns from one batch at the given rate, and returns the batch's mean
// loss before the update. A loss that is not finite means that training has
// diverged.
//
// A target is the probability that a row is malicious; there may be 1 to Batch
// of them. inputs holds a row of side×side finite values for each. weights is
// empty, or holds each row's weight in the mean; if all are 0, nothing changes.
func (t *Trainer) Step(inputs, targets, weights []float32, rate float32) (loss float32, err error) {
	if !within(rate, math.MaxFloat32) {
		return 0, fmt.Errorf("the learning rate is %v; it must be finite and not negative", rate)
	}
	if err := t.load(inputs, targets, weights); err != nil || t.loss.total == 0 {
		return 0, err
	}
	if err := t.run(); err != nil {
		return 0, err
	}
	t.update(rate)
	return t.loss.value[0], nil
}

// load checks a batch and makes it the graph's input.
func (t *Trainer) load(inputs, targets, weights []float32) error {
	rows := len(targets)
	switch {
	case t.run == nil:
		return errClosed
	case rows < 1 || rows > t.opts.Batch:
		return fmt.Errorf("the batch has %d rows; the trainer takes 1 to %d", rows, t.opts.Batch)
	case len(inputs) != rows*t.side*t.side:
		return fmt.Errorf("%d input values are not %d rows of %d×%[3]d", len(inputs), rows, t.side)
	case len(weights) != 0 && len(weights) != rows:
		return fmt.Errorf("the batch has %d weights for %d rows", len(weights), rows)
	}
	total := 0.0
	for row, target := range targets {
		weight := float32(1)
		if len(weights) > 0 {
			weight = weights[row]
		}
		if !within(target, 1) || !within(weight, math.MaxFloat32) {
			return fmt.Errorf("row %d has target %v and weight %v; a target is 0 to 1, a weight finite and not negative", row+1, target, weight)
		}
		total += float64(weight)
	}
	t.loss.targets, t.loss.weights, t.loss.total = targets, weights, total
	t.blocks[0].In().Load(t.input, inputs)
	return nil
}

// update takes Adam's step along the gradients of the last run.
func (t *Trainer) update(rate float32) {
	t.steps++
	root := math.Sqrt(1 - math.Pow(beta2, float64(t.steps)))
	plain := kernel.Adam{
		Beta1: beta1, Beta2: beta2, Keep: 1, Epsilon: float32(epsilon * root),
		Rate: rate * float32(root/(1-math.Pow(beta1, float64(t.steps)))),
	}
	decaying := plain
	decaying.Keep = max(1-rate*t.opts.WeightDecay, 0)
	for _, l := range t.learners {
		n := l.Weights()
		t.set.Update(decaying, l.Params[:n], l.Gradient, l.first, l.second)
		t.set.Update(plain, l.Params[n:], l.Gradient[n:], l.first[n:], l.second[n:])
	}
}

// Network returns a copy of the network as it now is, for inference. Weights that
// cannot affect the result, such as those of taps that see only padding, are 0.
// If training has diverged, the error is [model.ErrNotFinite].
func (t *Trainer) Network() (*model.Network, error) {
	if t.run == nil {
		return nil, errClosed
	}
	weights := make([]float32, 0, t.architecture.Parameters(t.side))
	for _, l := range t.learners {
		weights = append(weights, l.Trained()...)
	}
	return model.NewNetwork(t.architecture, t.side, weights)
}

// Close releases the trainer's memory. Networks taken from it stay usable.
func (t *Trainer) Close() { *t = Trainer{} }
