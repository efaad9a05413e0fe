package evolve

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/model"
	"pgregory.net/rapid"
)

// wide has every gene, and two rungs.
func wide(t rapid.TB) Config {
	cfg := preset(t, "default")
	cfg.Population, cfg.Generations, cfg.Epochs, cfg.Seed, cfg.Creep, cfg.Slack = 30, 15, 9, 7, 0.25, 0.02
	cfg.Rungs = [2]Rung{{Epochs: 1, Pass: 0.2}, {Epochs: 3, Least: 3}}
	cfg.Space.Embedding = EmbeddingSpace{Ladder{8, 128, 5}, Ladder{2, 16, 4}, Ladder{0.125, 8, 13}}
	noise := Ladder{0.005, 0.32, 7}
	cfg.Space.Training = TrainingSpace{Rate: Ladder{0.001, 0.032, 11}, Swap: noise, Mix: noise, Smoothing: noise}
	return cfg
}

// valley stands in for training. Its loss is least at one value of each of five
// genes, and its accuracy says something else.
func valley(_ context.Context, task Task) (Result, error) {
	away := func(value float32, best float64) float64 { return math.Abs(math.Log2(float64(value) / best)) }
	genes, faults := task.Training, 8.0
	if first := task.Architecture.Layers[0]; first.Embeds() {
		faults = away(first.Deviation, 2)
	}
	faults += away(genes.Rate, 0.008) + away(genes.Swap, 0.08) + away(genes.Mix, 0.01) + away(genes.Smoothing, 0.16)
	loss := 0.05 * (1 + faults/10 + 1/float64(task.Epochs))
	return Result{Status: Trained, Fitness: seeded(task.Seed).Float64(), Loss: loss, ByLoss: true, Seconds: float64(task.Epochs)}, nil
}

func TestRungsLetOnlyTheBestGoOn(t *testing.T) {
	cfg, ids := wide(t), map[string]bool{}
	history := run(t, cfg, 1, func(ctx context.Context, task Task) (Result, error) {
		if ids[task.ID] || task.Trial != strings.Contains(task.ID, "-") {
			t.Errorf("task %+v repeats an ID, or has the wrong kind", task)
		}
		ids[task.ID] = true
		return valley(ctx, task)
	})
	if got := run(t, roundTrip(t, cfg), 8, valley); !reflect.DeepEqual(roundTrip(t, got), history) {
		t.Error("eight workers and a trip through JSON changed the search")
	}
	best := 0.0
	for i, born := range slices.Collect(slices.Chunk(history.Candidates, cfg.Population)) {
		slices.SortFunc(born, func(a, b Candidate) int { return int(math.Copysign(1, a.Trials[0].Loss-b.Trials[0].Loss)) })
		epochs := map[float64]int{}
		for rank, c := range born {
			epochs[c.Seconds]++
			if (c.Status == Trained) != (c.Seconds == 1+3+9) || rank > 0 && c.Seconds > born[rank-1].Seconds && c.Trials[0] != born[rank-1].Trials[0] {
				t.Errorf("generation %d: number %d is %s after %v epochs", i+1, rank+1, c.Status, c.Seconds)
			}
		}
		want := map[float64]int{1: 24, 4: 3, 13: 3}
		if i < earlyGenerations {
			want = map[float64]int{1: 18, 4: 6, 13: 6}
		}
		g := history.Generations[i]
		if !reflect.DeepEqual(epochs, want) || g.Best < best || g.Trained != want[13] || g.LeastLoss > g.MeanLoss {
			t.Errorf("generation %+v: candidates by epochs are %v, want %v", g, epochs, want)
		}
		best = g.Best
	}
	if top, last := history.Top(1)[0], history.Generations[cfg.Generations-1]; top.Loss != last.LeastLoss {
		t.Errorf("the best candidate has a loss of %v, and the last generation's least is %v", top.Loss, last.LeastLoss)
	}
	cfg.EarlyStop, cfg.Generations = false, 2
	if got := len(run(t, cfg, 1, valley).Top(100)); got != 60 {
		t.Errorf("without early stopping, %d of 60 candidates were trained in full", got)
	}
}

func TestNichesKeepSlowLearnersAlive(t *testing.T) {
	slowBins := func(ctx context.Context, task Task) (Result, error) {
		result, err := valley(ctx, task)
		if task.Architecture.Layers[0].Kind == model.Bins {
			result.Loss *= 3
		}
		return result, err
	}
	cfg := wide(t)
	for _, cfg.Niches = range []bool{false, true} {
		history, best := run(t, cfg, 1, slowBins), 0.0
		bins := slices.DeleteFunc(history.Top(1000), func(c Candidate) bool { return c.Niche() == 0 })
		// A random genome has a loss of about 0.1, and the best possible 0.056.
		if evolved := len(bins) >= cfg.Generations && bins[0].Loss < 3*0.07; evolved != cfg.Niches {
			t.Errorf("with niches %v, %d candidates with bins were trained in full: %+v", cfg.Niches, len(bins), bins[:min(len(bins), 1)])
		}
		for _, g := range history.Generations {
			if g.Best < best || g.Trained+g.Stopped+g.Unscored+g.Repeated != cfg.Population {
				t.Errorf("after a best of %v comes %+v", best, g)
			}
			best = g.Best
		}
	}
}

func TestCreepClimbsPastRandomSearch(t *testing.T) {
	cfg := wide(t)
	for cfg.Seed = range uint64(3) {
		random := cfg
		random.Random = true
		got, baseline := run(t, cfg, 1, valley).Top(1)[0], run(t, random, 1, valley).Top(1)[0]
		if got.Loss > 0.95*baseline.Loss {
			t.Errorf("seed %d: evolution reached %v, random search %v", cfg.Seed, got.Loss, baseline.Loss)
		}
	}
}

func TestEveryWideGenomeIsValid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBreeder(wide(t).Space, rapid.IntRange(1, maxSide).Draw(t, "side"), seeded(rapid.Uint64().Draw(t, "seed")))
		creep, pair := rapid.SampledFrom([]float64{0, 0.25, 1}).Draw(t, "creep"), []Genome{b.drawGenome(), b.drawGenome()}
		for range 30 {
			parents := pair[0].String() + pair[1].String()
			children := b.breed(pair[0], pair[1], creep)
			if pair[0].String()+pair[1].String() != parents {
				t.Fatalf("breeding changed the parents %s", parents)
			}
			pair = children
			g := pair[0]
			if back, err := model.ParseArchitecture(g.Architecture.String()); err != nil || !slices.Equal(back.Layers, g.Architecture.Layers) {
				t.Fatalf("%s reads back as %s, %v", g, back, err)
			}
			if genes := g.Training; genes.Rate < 0.001 || genes.Rate > 0.032 || genes.Swap < 0.005 || genes.Swap > 0.32 {
				t.Fatalf("%s has a gene outside its ladder", g)
			}
		}
	})
}

func TestSmallLimitFindsGenomesWithoutAnEmbedding(t *testing.T) {
	cfg := wide(t)
	cfg.MaxParameters, cfg.Generations = 2000, 3
	if top := run(t, cfg, 1, valley).Top(100); len(top) < 12 || slices.ContainsFunc(top, func(c Candidate) bool { return c.Parameters > 2000 }) {
		t.Errorf("got %d trained candidates: %+v", len(top), top)
	}
}

func TestBadGenesAndRungsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"the rate runs from 0":     func(c *Config) { c.Space.Training.Rate = Ladder{} },
		"the swap noise runs from": func(c *Config) { c.Space.Training.Swap = Ladder{0.5, 1, 2} },
		"the scale runs from NaN":  func(c *Config) { c.Space.Embedding.Scale.Min = math.NaN() },
		"rung 2":                   func(c *Config) { c.Rungs[1].Epochs = 1 },
		"creep is 2":               func(c *Config) { c.Creep = 2 },
	} {
		cfg := wide(t)
		spoil(&cfg)
		if err := cfg.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
