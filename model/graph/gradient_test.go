package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/stack"
)

// randomArchitecture draws small networks of every form, with widths on both
// sides of whole vectors and filters and pools larger than their input.
func randomArchitecture(r *rand.Rand) model.Architecture {
	pick := func(values ...int) int { return values[r.IntN(len(values))] }
	a := model.Architecture{BatchNorm: r.IntN(3) == 0, CReLU: r.IntN(3) == 0}
	for range r.IntN(5) {
		layer := model.Layer{Kind: model.Conv, Size: pick(1, 2, 3, 3, 4, 5, 12), Units: pick(1, 3, 8, 11, 16, 17, 35)}
		if r.IntN(5) < 2 {
			layer = model.Layer{Kind: model.MaxPool + model.Kind(r.IntN(2)), Size: pick(1, 2, 2, 2, 3, 4)}
		}
		a.Layers = append(a.Layers, layer)
	}
	for range r.IntN(3) {
		a.Layers = append(a.Layers, model.Layer{Kind: model.Dense, Units: pick(2, 9, 16, 48, 70, 130)})
	}
	return a
}

// randomEmbedding draws an embedding with sizes on both sides of whole vectors and tiles.
func randomEmbedding(r *rand.Rand) model.Layer {
	pick := func(values ...int) int { return values[r.IntN(len(values))] }
	return model.Layer{Kind: model.Periodic + model.Kind(r.IntN(2)), Size: pick(1, 5, 8, 16, 19, 40), Units: pick(1, 3, 4, 8, 11, 27), Deviation: r.Float32()}
}

type batch struct{ inputs, targets, weights []float32 }

func randomBatch(r *rand.Rand, rows, side int) batch {
	var b batch
	for range rows {
		b.targets, b.weights = append(b.targets, r.Float32()), append(b.weights, 0.5+r.Float32())
		for range side * side {
			b.inputs = append(b.inputs, float32(r.NormFloat64()))
		}
	}
	return b
}

// testedSets ends with the layout of AVX-512 in plain Go, so that any processor tests it.
var testedSets = append(slices.Clone(kernel.Available()), &kernel.Set{Name: "go16", Lanes: 16, Vectors: 4})

func mustTrainer(tb testing.TB, set *kernel.Set, a model.Architecture, side int, opts Options) *Trainer {
	tb.Helper()
	trainer, err := newTrainer(set, a, side, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return trainer
}

func mustStep(tb testing.TB, trainer *Trainer, b batch, rate float32) float64 {
	loss, err := trainer.Step(b.inputs, b.targets, b.weights, rate)
	if err != nil {
		tb.Fatal(err)
	}
	return float64(loss)
}

// canonical returns each learner's parameters and their last gradients.
func canonical(trainer *Trainer) (params, gradients [][]float32) {
	for _, l := range trainer.learners {
		params, gradients = append(params, l.Canonical(l.Params)), append(gradients, l.Canonical(l.Gradient))
	}
	return params, gradients
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func weightedStages(trainer *Trainer) []stack.Stage {
	stages := stack.Stages(trainer.architecture.Layers, trainer.side, trainer.architecture.CReLU)
	return slices.DeleteFunc(stages, func(s stack.Stage) bool { return s.Units == 0 })
}

// eachRandomTrainer runs check on trainers that have taken a step, which leaves
// stale rows in every buffer. Random biases keep sums off the ReLU's corner.
func eachRandomTrainer(t *testing.T, count int, check func(*testing.T, *Trainer, *rand.Rand)) {
	const rows = 13
	for i, set := range testedSets {
		t.Run(set.Name, func(t *testing.T) {
			for seed := range uint64(count) {
				r := rand.New(rand.NewPCG(seed, uint64(i)))
				a, side := randomArchitecture(r), 1+r.IntN(9)
				if seed%2 == 1 {
					a.Layers = slices.Insert(a.Layers[r.IntN(len(a.Layers)+1):], 0, randomEmbedding(r))
				}
				trainer := mustTrainer(t, set, a, side, Options{Batch: rows, Seed: seed})
				mustStep(t, trainer, randomBatch(r, rows, side), 0.002)
				for i, stage := range weightedStages(trainer) {
					if stage.Embeds() {
						continue
					}
					for unit := range stage.Units {
						trainer.learners[i].Params[trainer.learners[i].Weights()+unit] += (r.Float32() - 0.5) / 4
					}
				}
				if check(t, trainer, r); t.Failed() {
					t.Fatalf("seed %d: %q on side %d", seed, a, side)
				}
			}
		})
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	eachRandomTrainer(t, 40, func(t *testing.T, trainer *Trainer, r *rand.Rand) {
		checkGradients(t, trainer, r, randomBatch(r, 4+r.IntN(9), trainer.side))
	})
}

// checkGradients compares the loss with its definition, and the gradient with
// its slope along a random direction in each layer's weights and in its biases.
func checkGradients(t *testing.T, trainer *Trainer, r *rand.Rand, b batch) {
	got := mustStep(t, trainer, b, 0)
	layers, gradients := canonical(trainer)
	params, gradient := widen(slices.Concat(layers...)), slices.Concat(gradients...)
	loss := func() float64 {
		return definedLoss(definedLogits(trainer.architecture, trainer.side, params, b.inputs), b.targets, b.weights)
	}
	want := loss()
	if !near(got, want, 1e-4) {
		t.Errorf("loss = %v, want %v", got, want)
	}
	stages, start := weightedStages(trainer), 0
	for i, layer := range layers {
		biases := start + stages[i].FanIn()*stages[i].Units
		if stages[i].Embeds() { // its frequencies and phases
			biases = start + len(layer)/(stages[i].Units+2)*stages[i].Units
		}
		for _, part := range [][2]int{{start, biases}, {biases, start + len(layer)}} {
			const step = 1e-9
			saved, slope, norm := slices.Clone(params), 0.0, 0.0
			for j := part[0]; j < part[1]; j++ {
				direction := r.NormFloat64()
				params[j] += step * direction
				slope += direction * float64(gradient[j])
				norm += float64(gradient[j] * gradient[j])
			}
			if difference := (loss() - want) / step; math.Abs(slope-difference) > 1e-4+2e-3*math.Sqrt(norm) {
				t.Errorf("weighted layer %d, parameters %v: slope = %v, want %v", i+1, part, slope, difference)
			}
			params = saved
		}
		start += len(layer)
	}
}

func TestInferenceMatchesDefinitionInAnyBatch(t *testing.T) {
	eachRandomTrainer(t, 20, func(t *testing.T, trainer *Trainer, r *rand.Rand) {
		network, err := trainer.Network()
		if err != nil {
			t.Fatal(err)
		}
		a, side, weights := network.Architecture(), network.Side(), network.Weights()
		a.BatchNorm = false
		scorer := stack.NewScorer(trainer.set, stack.Stages(a.Layers, side, a.CReLU), a.CReLU, weights)
		b := randomBatch(r, 4+r.IntN(26), side)
		together, alone := make([]float32, len(b.targets)), make([]float32, 1)
		scorer.Logits(together, b.inputs)
		for row, want := range definedLogits(a, side, widen(weights), b.inputs) {
			scorer.Logits(alone, b.inputs[row*side*side:])
			if alone[0] != together[row] || !near(float64(alone[0]), want, 1e-3) {
				t.Errorf("row %d: logit = %v alone and %v in a batch, want %v", row, alone[0], together[row], want)
			}
		}
	})
}
