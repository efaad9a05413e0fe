package evolve

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// landscape stands in for training. Fitness peaks at three convolutions of 3×16,
// which no first generation holds, and each epoch halves the distance to it.
func landscape(_ context.Context, task Task) (Result, error) {
	convs := layerList(task.Architecture.Layers).layers(convolutions)
	faults := 4 * math.Abs(float64(len(convs)-3))
	for _, c := range convs {
		faults += (math.Abs(float64(c.Size-3)) + math.Abs(float64(c.Units-16))/8) / 2
	}
	final := 1/(1+faults/50) - 0.001*seeded(task.Seed).Float64()
	r := Result{Status: Trained}
	for epoch := range task.Epochs {
		r.Fitness = final * (1 - 0.1/float64(int(1)<<epoch))
		r.Curve = append(r.Curve, r.Fitness)
		if epoch < len(task.Cutoffs) && r.Fitness < task.Cutoffs[epoch] {
			r.Status = Stopped
			break
		}
	}
	return r, nil
}

func small(t *testing.T, name string) Config {
	cfg := preset(t, name)
	cfg.Population, cfg.Generations, cfg.Seed = 21, 12, 7
	return cfg
}

func run(t *testing.T, cfg Config, workers int, train TrainFunc) *History {
	t.Helper()
	history, err := Search(t.Context(), cfg, Local(workers, train), nil)
	if err != nil {
		t.Fatal(err)
	}
	return history
}

func roundTrip[T any](t *testing.T, value T) (back T) {
	t.Helper()
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &back)
	}
	if err != nil {
		t.Fatal(err)
	}
	return back
}

func TestSeedFixesTheSearch(t *testing.T) {
	for _, name := range presetNames {
		cfg := small(t, name)
		want := run(t, cfg, 1, landscape)
		if got := run(t, roundTrip(t, cfg), 8, landscape); !reflect.DeepEqual(roundTrip(t, got), want) {
			t.Errorf("%s: eight workers and a trip through JSON changed the search", name)
		}
		cfg.Generations = 5
		short := run(t, cfg, 2, landscape)
		if !slices.Equal(short.Generations, want.Generations[:5]) {
			t.Errorf("%s: a short search is not the start of a long one", name)
		}
		cfg.Seed++
		if run(t, cfg, 2, landscape).Generations[0].Mean == want.Generations[0].Mean {
			t.Errorf("%s: the seed has no effect", name)
		}
	}
}

func TestHistoryAddsUp(t *testing.T) {
	for _, name := range presetNames {
		cfg := small(t, name)
		trainings := map[string]int{}
		history := run(t, cfg, 1, func(ctx context.Context, task Task) (Result, error) {
			trainings[task.Architecture.String()]++
			return landscape(ctx, task)
		})
		for _, c := range history.Candidates {
			if n := trainings[c.Architecture.String()]; n != 1 || name == "paper" && len(c.Curve) != 10 {
				t.Errorf("%s: %s was trained %d times, for %d epochs", name, c.Architecture, n, len(c.Curve))
			}
		}
		best := 0.0
		for i, g := range history.Generations {
			offspring := g.Trained + g.Stopped + g.Unscored + g.Repeated
			if g.Generation != i+1 || g.Best < best || g.Mean > g.Best || g.Worst > g.Mean || offspring != cfg.Population {
				t.Errorf("%s: after a best of %v comes %+v", name, best, g)
			}
			best = g.Best
		}
		if top := history.Top(1)[0]; top.Fitness != best || top.ID != history.Generations[cfg.Generations-1].BestID {
			t.Errorf("%s: the best candidate %+v did not survive", name, top)
		}
	}
}

func TestEvolutionClimbsPastRandomSearch(t *testing.T) {
	cfg := preset(t, "default")
	cfg.Generations = 20
	for cfg.Seed = range uint64(3) {
		random := cfg
		random.Random = true
		got, baseline := run(t, cfg, 1, landscape).Top(1)[0], run(t, random, 1, landscape).Top(1)[0]
		if got.Fitness < baseline.Fitness+0.01 {
			t.Errorf("seed %d: evolution reached %v, random search %v", cfg.Seed, got.Fitness, baseline.Fitness)
		}
	}
}

func TestEarlyStoppingHalvesTheEpochs(t *testing.T) {
	cfg := preset(t, "default")
	cfg.Generations, cfg.Random = 20, true
	stopping := run(t, cfg, 1, landscape)
	epochs := 0
	for _, c := range stopping.Candidates {
		epochs += len(c.Curve)
	}
	if full := len(stopping.Candidates) * cfg.Epochs; epochs > full/2 {
		t.Errorf("trained %d of %d epochs", epochs, full)
	}
	cfg.EarlyStop = false
	if got, want := stopping.Top(1)[0].ID, run(t, cfg, 1, landscape).Top(1)[0].ID; got != want {
		t.Errorf("the winner is %s, and %s without early stopping", got, want)
	}
}

func TestBadCandidatesScoreWorst(t *testing.T) {
	history := run(t, small(t, "default"), 2, func(ctx context.Context, task Task) (Result, error) {
		switch task.Seed % 5 {
		case 0:
			panic("out of bounds")
		case 1:
			return Result{Status: Trained, Fitness: 1, Loss: math.NaN()}, nil
		case 2:
			return Result{Status: "great", Fitness: 1}, nil
		}
		return landscape(ctx, task)
	})
	for _, c := range roundTrip(t, history).Candidates {
		_, seed := c.Genome().identify(7)
		if kind := seed % 5; kind < 3 && (c.Status != []Status{Failed, Diverged, Failed}[kind] || c.Fitness != 0 || c.Reason == "") {
			t.Fatalf("fault %d gave %+v", kind, c.Result)
		}
	}
	if len(history.Generations) != 12 {
		t.Errorf("the search ended after %d generations", len(history.Generations))
	}
}

func TestSizeLimit(t *testing.T) {
	cfg := small(t, "quick")
	cfg.MaxParameters = 2000
	for _, c := range run(t, cfg, 1, landscape).Candidates {
		if c.Parameters > 2000 || c.Status == TooLarge {
			t.Errorf("%s has %d parameters and is %s", c.Architecture, c.Parameters, c.Status)
		}
	}
	cfg.MaxParameters, cfg.Generations = 1, 2
	history := run(t, cfg, 1, landscape)
	if c := history.Candidates[0]; len(history.Top(1)) != 0 || c.Status != TooLarge || !strings.Contains(c.Reason, "limit of 1") {
		t.Errorf("under a limit that nothing meets, got %+v", c)
	}
}

func TestEveryGridHasCandidates(t *testing.T) {
	for _, name := range presetNames {
		for side := 1; side <= maxSide; side++ {
			cfg := preset(t, name)
			cfg.Side, cfg.Population, cfg.Generations = side, 1+side%4, 3
			for _, c := range run(t, cfg, 1, landscape).Candidates {
				if c.Status == TooLarge {
					t.Errorf("%s, side %d: %s", name, side, c.Reason)
				}
			}
		}
	}
}

func TestWaysToEnd(t *testing.T) {
	flat := Local(1, func(context.Context, Task) (Result, error) { return Result{Status: Trained, Fitness: 0.5}, nil })
	broken := errors.New("disk full")
	after := func(n int, err error) func(*History) error {
		return func(h *History) error {
			if len(h.Generations) == n {
				return err
			}
			return nil
		}
	}
	for name, c := range map[string]struct {
		plateau, generations int
		observe              func(*History) error
		err                  error
	}{
		"budget":  {0, 12, nil, nil},
		"plateau": {3, 4, nil, nil},
		"error":   {0, 2, after(2, broken), broken},
	} {
		cfg := small(t, "default")
		cfg.Plateau = c.plateau
		history, err := Search(t.Context(), cfg, flat, c.observe)
		if len(history.Generations) != c.generations || !errors.Is(err, c.err) {
			t.Errorf("%s: got %d generations and %v, want %d and %v", name, len(history.Generations), err, c.generations, c.err)
		}
	}
}

func TestCancellingKeepsFinishedGenerations(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int32
	history, err := Search(ctx, small(t, "default"), Local(2, func(ctx context.Context, task Task) (Result, error) {
		if calls.Add(1) == 50 {
			cancel()
		}
		return landscape(ctx, task)
	}), nil)
	if !errors.Is(err, context.Canceled) || len(history.Generations) != 2 || len(history.Candidates) != 42 {
		t.Errorf("got %d generations, %d candidates and %v", len(history.Generations), len(history.Candidates), err)
	}
}

func TestLocalStartsWithTheCostliest(t *testing.T) {
	var order string
	tasks := []Task{{ID: "a", FLOPs: 1}, {ID: "b", FLOPs: 3}, {ID: "c", FLOPs: 2}}
	err := Local(1, landscape).Evaluate(t.Context(), tasks, func(task Task, _ Result) error {
		order += task.ID
		return nil
	})
	if err != nil || order != "bca" {
		t.Errorf("got %q, %v; want bca", order, err)
	}
}

func TestBadConfigIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"population is 0":      func(c *Config) { c.Population = 0 },
		"side is 65":           func(c *Config) { c.Side = 65 },
		"plateau is -1":        func(c *Config) { c.Plateau = -1 },
		"step of the pool":     func(c *Config) { c.Space.Pool.Step = 0 },
		"slack is NaN":         func(c *Config) { c.Slack = math.NaN() },
		"max parameters is -5": func(c *Config) { c.MaxParameters = -5 },
	} {
		cfg := small(t, "default")
		spoil(&cfg)
		if _, err := Search(t.Context(), cfg, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
