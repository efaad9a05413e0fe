package graph

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/internal/kernel"
)

func mustNetwork(tb testing.TB, trainer *Trainer) *model.Network {
	tb.Helper()
	network, err := trainer.Network()
	if err != nil {
		tb.Fatal(err)
	}
	return network
}

// inferredLoss is the loss on a batch without Gorgonia.
func inferredLoss(t *testing.T, trainer *Trainer, b batch) float64 {
	logits := make([]float32, len(b.targets))
	mustNetwork(t, trainer).Logits(logits, b.inputs)
	return definedLoss(widen(logits), b.targets, b.weights)
}

func TestInferenceMatchesGraph(t *testing.T) {
	eachRandomTrainer(t, 20, func(t *testing.T, trainer *Trainer, r *rand.Rand) {
		if trainer.architecture.BatchNorm {
			return // the graph normalises by the batch; see the next test
		}
		b := randomBatch(r, 1+r.IntN(13), trainer.side)
		if got, want := inferredLoss(t, trainer, b), mustStep(t, trainer, b, 0); !near(got, want, 1e-5) {
			t.Errorf("the network's loss = %v, the graph's %v", got, want)
		}
	})
}

func TestBatchNormIsFoldedIn(t *testing.T) {
	// After steps on one large batch, the running statistics are that batch's.
	const rows = 500
	a := mustParse(t, "conv(3,5,mean=0.9,deviation=0.3) maxpool(2) dense(20,mean=-0.7,deviation=0.5) batchnorm crelu")
	trainer, b := mustTrainer(t, kernel.Best(), a, 5, Options{Batch: rows}), randomBatch(rand.New(rand.NewPCG(1, 1)), rows, 5)
	var want float64
	for _, rate := range slices.Concat(slices.Repeat([]float32{0.05}, 10), make([]float32, 100)) {
		want = mustStep(t, trainer, b, rate)
	}
	// A last batch of one row must not pull a dense layer's variance to zero.
	dense := slices.Clone(trainer.learners[1].Trained())
	mustStep(t, trainer, batch{b.inputs[:25], b.targets[:1], nil}, 0)
	if !slices.Equal(trainer.learners[1].Trained(), dense) {
		t.Error("one row changed a dense layer's statistics")
	}
	if got := inferredLoss(t, trainer, b); !near(got, want, 1e-3) {
		t.Errorf("the network's loss = %v, the graph's %v", got, want)
	}
}

// Large grids and batches run in several chunks, the last of them short.
func TestGradientsOverChunks(t *testing.T) {
	for _, c := range []struct {
		text       string
		side, rows int
	}{
		{"conv(3,3) maxpool(5) avgpool(2) conv(20,2)", 64, 11},
		{"conv(2,3) conv(3,2) avgpool(3) maxpool(2) dense(3) batchnorm crelu", 20, 23},
		{"dense(20) dense(3)", 3, 271},
	} {
		for _, set := range testedSets {
			t.Run(set.Name+"/"+c.text, func(t *testing.T) {
				r := rand.New(rand.NewPCG(1, 1))
				trainer := mustTrainer(t, set, mustParse(t, c.text), c.side, Options{Batch: c.rows + 9, Seed: 3})
				mustStep(t, trainer, randomBatch(r, c.rows+9, c.side), 0.002)
				checkGradients(t, trainer, r, randomBatch(r, c.rows, c.side))
			})
		}
	}
}

func TestUpdateIsAdamW(t *testing.T) {
	const rate, decay = 0.01, 0.5
	for _, set := range testedSets {
		r := rand.New(rand.NewPCG(1, 1))
		trainer := mustTrainer(t, set, model.Architecture{}, 2, Options{WeightDecay: decay})
		params, _ := canonical(trainer)
		want := widen(params[0])
		first, second := make([]float64, len(want)), make([]float64, len(want))
		for step := 1.0; step <= 20; step++ {
			mustStep(t, trainer, randomBatch(r, 5, 2), rate)
			_, gradients := canonical(trainer)
			for i, g := range widen(gradients[0]) {
				if i < len(want)-2 { // the last two are biases
					want[i] *= 1 - rate*decay
				}
				first[i], second[i] = 0.9*first[i]+0.1*g, 0.999*second[i]+0.001*g*g
				want[i] -= rate * first[i] / (1 - math.Pow(0.9, step)) / (math.Sqrt(second[i]/(1-math.Pow(0.999, step))) + 1e-8)
			}
		}
		for i, got := range mustNetwork(t, trainer).Weights() {
			if !near(float64(got), want[i], 1e-4) {
				t.Errorf("%s: weight %d = %v, want %v", set.Name, i, got, want[i])
			}
		}
	}
}

func TestInitialWeights(t *testing.T) {
	a := mustParse(t, "conv(3,400) maxpool(3) dense(50,mean=0.5,deviation=0.25)")
	weights := mustNetwork(t, mustTrainer(t, kernel.Best(), a, 3, Options{})).Weights()
	for _, c := range []struct {
		weights         []float32
		mean, deviation float64
	}{
		{weights[:9*400], 0, math.Sqrt(2 / (49.0 / 9))}, // 49 taps of 9 cells lie inside the grid
		{weights[10*400:][:400*50], 0.5, 0.25},
	} {
		var mean, squares float64
		for _, w := range widen(c.weights) {
			mean += w / float64(len(c.weights))
			squares += w * w / float64(len(c.weights))
		}
		if deviation := math.Sqrt(squares - mean*mean); math.Abs(mean-c.mean) > 0.03 || math.Abs(deviation/c.deviation-1) > 0.04 {
			t.Errorf("mean and deviation = %v and %v, want %v and %v", mean, deviation, c.mean, c.deviation)
		}
	}
	for _, set := range testedSets {
		if !slices.Equal(mustNetwork(t, mustTrainer(t, set, a, 3, Options{})).Weights(), weights) {
			t.Errorf("%s starts from other weights", set.Name)
		}
	}
}

func TestDropoutInGraph(t *testing.T) {
	// With one row, an input that is dropped gives no gradient to its weights, and
	// the unit that it came from gets none either.
	const units = 1000
	for _, set := range testedSets {
		trainer := mustTrainer(t, set, mustParse(t, "dense(1000,mean=1,deviation=0.001)"), 1, Options{Dropout: 0.3})
		mustStep(t, trainer, batch{[]float32{0.1}, []float32{0.3}, nil}, 0)
		params, gradients := canonical(trainer)
		slope, dropped := float64(gradients[1][2*units+1]), 0
		for unit := range units {
			scale := 0.0
			if gradients[1][2*unit+1] == 0 {
				dropped++
			} else {
				scale = 1 / 0.7
			}
			wantWeight := scale * slope * 0.1 * float64(params[0][unit])
			wantBias := scale * slope * float64(params[1][2*unit+1]-params[1][2*unit])
			if weight, bias := float64(gradients[1][2*unit+1]), float64(gradients[0][units+unit]); math.Abs(weight-wantWeight) > 0.01*math.Abs(wantWeight) || math.Abs(bias-wantBias) > 0.01*math.Abs(wantBias) {
				t.Fatalf("%s, unit %d: gradients = %v and %v, want %v and %v", set.Name, unit, weight, bias, wantWeight, wantBias)
			}
		}
		if dropped < 250 || dropped > 350 {
			t.Errorf("%s dropped %d of %d units, want about 300", set.Name, dropped, units)
		}
	}
}

func TestSeedFixesTrainingInAnyGoroutine(t *testing.T) {
	a, seeds := mustParse(t, "conv(3,8) maxpool(2) dense(16) batchnorm"), []uint64{1, 1, 1, 1, 1, 2}
	results := make([][]float32, len(seeds))
	var group sync.WaitGroup
	for i, seed := range seeds {
		group.Go(func() {
			trainer, r := mustTrainer(t, kernel.Best(), a, 9, Options{Seed: seed, Dropout: 0.2}), rand.New(rand.NewPCG(1, 1))
			for range 20 {
				mustStep(t, trainer, randomBatch(r, 30, 9), 0.01)
			}
			results[i] = mustNetwork(t, trainer).Weights()
		})
	}
	group.Wait()
	for i, seed := range seeds {
		if equal := slices.Equal(results[i], results[0]); equal != (seed == seeds[0]) {
			t.Errorf("seeds %d and %d: equal weights = %v", seeds[0], seed, equal)
		}
	}
}

func TestTrainersLeakNothing(t *testing.T) {
	a, b := mustParse(t, "conv(3,8) maxpool(2) dense(16)"), randomBatch(rand.New(rand.NewPCG(1, 1)), 2, 4)
	heapAfter := func(trainers int) int {
		for range trainers {
			trainer := mustTrainer(t, kernel.Best(), a, 4, Options{Batch: 2})
			mustStep(t, trainer, b, 0.01)
			trainer.Close()
		}
		for range 3 { // pools take two collections to empty
			runtime.GC()
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	const trainers = 500
	if before, after := heapAfter(50), heapAfter(trainers); after-before > 100*trainers {
		t.Errorf("%d trainers left %d bytes behind", trainers, after-before)
	}
}

func TestBadCallsAreRefused(t *testing.T) {
	nan, one := float32(math.NaN()), []float32{1}
	for want, opts := range map[string]Options{
		"has -1 rows": {Batch: -1}, "has 1000000000 rows": {Batch: 1e9}, "decay is NaN": {WeightDecay: nan}, "dropout is 1": {Dropout: 1},
	} {
		if _, err := New(model.Architecture{}, 1, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("New(%+v) = %v, want an error with %q", opts, err, want)
		}
	}
	trainer := mustTrainer(t, kernel.Best(), model.Architecture{}, 1, Options{Batch: 1, WeightDecay: 1})
	before := mustNetwork(t, trainer).Weights()
	for want, b := range map[string]batch{
		"has 0 rows": {}, "has 2 rows": {[]float32{1, 1}, []float32{1, 1}, nil}, "0 input values": {nil, one, nil},
		"2 weights": {one, one, []float32{1, 1}}, "target NaN": {one, []float32{nan}, nil}, "weight -1": {one, one, []float32{-1}},
	} {
		if _, err := trainer.Step(b.inputs, b.targets, b.weights, 0.1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Step(%v) = %v, want an error with %q", b, err, want)
		}
	}
	if _, err := trainer.Step(one, one, nil, nan); err == nil {
		t.Error("Step took a rate of NaN")
	}
	mustStep(t, trainer, batch{one, one, []float32{0}}, 0.1)
	if after := mustNetwork(t, trainer).Weights(); !slices.Equal(after, before) {
		t.Errorf("refused and weightless steps changed the weights from %v to %v", before, after)
	}
	trainer.Close()
	_, stepErr := trainer.Step(one, one, nil, 0.1)
	if _, err := trainer.Network(); !errors.Is(err, errClosed) || !errors.Is(stepErr, errClosed) {
		t.Errorf("after Close: errors = %v and %v, want %v", stepErr, err, errClosed)
	}
}

func TestDivergenceShows(t *testing.T) {
	for _, set := range testedSets {
		trainer, b := mustTrainer(t, set, mustParse(t, "conv(3,4) maxpool(2) dense(8)"), 4, Options{}), randomBatch(rand.New(rand.NewPCG(1, 1)), 8, 4)
		var loss float64
		for range 4 {
			loss = mustStep(t, trainer, b, 1e30)
		}
		if _, err := trainer.Network(); !errors.Is(err, model.ErrNotFinite) || !math.IsNaN(loss) {
			t.Errorf("%s: loss = %v and error = %v, want NaN and ErrNotFinite", set.Name, loss, err)
		}
	}
}
