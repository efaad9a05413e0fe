package evolve

import (
	"errors"
	"fmt"
)

// Config fixes a search. Start from [Preset] and change fields.
type Config struct {
	Population int `json:"population"`
	// Generations includes the first, random one.
	Generations int `json:"generations"`
	// Epochs is how long a candidate trains unless it is stopped early.
	Epochs int `json:"epochs"`
	// Side is the side of the input grid.
	Side int    `json:"side"`
	Seed uint64 `json:"seed"`
	// MaxParameters limits a candidate's size. Zero means no limit.
	MaxParameters int `json:"max_parameters"`
	// MaxFLOPs limits the cost of one training sample on a grid of up to 9×9, and
	// grows with the cells of a larger grid. Zero means no limit.
	MaxFLOPs float64 `json:"max_flops"`
	// Plateau ends the search after this many generations without a better
	// fitness. Zero means never.
	Plateau int `json:"plateau"`
	// EarlyStop stops candidates that fall behind earlier generations' curves.
	EarlyStop bool `json:"early_stop"`
	// Random draws every generation like the first, as a baseline.
	Random bool `json:"random"`
	// Distinct breeds again when an offspring is a genome already seen, and lets
	// each genome enter survival once, so that copies cannot take over.
	Distinct bool `json:"distinct"`
	// Slack is the lead in fitness up to which a tournament prefers the smaller net.
	// Where results rank by their loss, it is the lead in that, as a share of it.
	Slack float64 `json:"slack"`
	Space Space   `json:"space"`
	// Rungs, if there are any, are how EarlyStop stops candidates.
	Rungs [2]Rung `json:"rungs,omitzero"`
	// Creep is the chance that each gene of a child takes a small step, after its
	// parents have exchanged whole genes. Zero means EvoCNN's operators.
	Creep float64 `json:"creep,omitempty"`
	// Niches has genomes with bins pass rungs, survive and mate apart from the rest.
	// They learn more slowly and would die out, yet they add the most to an ensemble.
	Niches bool `json:"niches,omitempty"`
}

// Space holds the values that genes can take.
type Space struct {
	// Filter and Maps are a convolution's side and output maps.
	Filter Range `json:"filter"`
	Maps   Range `json:"maps"`
	// Pool is a pool's side and stride, and Dense a dense layer's width.
	Pool      Range `json:"pool"`
	Dense     Range `json:"dense"`
	BatchNorm bool  `json:"batch_norm"`
	CReLU     bool  `json:"crelu"`
	// InitialWeights evolves the mean and deviation of each layer's initial
	// weights. Without it, layers use He initialisation.
	InitialWeights bool `json:"initial_weights"`
	// FirstPools is the fewest pools in a random genome, which may have one more.
	// On a small grid of unrelated columns, pools mostly throw information away.
	FirstPools int `json:"first_pools"`
	// Embedding, if not zero, starts most genomes with an embedding.
	Embedding EmbeddingSpace `json:"embedding,omitzero"`
	// Training, if not zero, gives every genome its own way to be trained.
	Training TrainingSpace `json:"training,omitzero"`
}

// EmbeddingSpace holds the values of an embedding's Size, Units and Deviation. Its
// kind is a gene too.
type EmbeddingSpace struct {
	Waves Ladder `json:"waves"`
	Maps  Ladder `json:"maps"`
	Scale Ladder `json:"scale"`
}

// TrainingSpace holds the values of the genes in a [Training].
type TrainingSpace struct {
	Rate      Ladder `json:"rate"`
	Swap      Ladder `json:"swap"`
	Mix       Ladder `json:"mix"`
	Smoothing Ladder `json:"smoothing"`
}

// Range is the values Min, Min+Step, ... up to Max.
type Range struct {
	Min  int `json:"min"`
	Max  int `json:"max"`
	Step int `json:"step"`
}

const (
	usualSide = 9
	maxSide   = 64
)

// Preset returns the configuration named "quick", "default", "paper" or "web",
// for a 9×9 grid, as first released: it needs nothing of an evaluator but to train
// an architecture. Package train's presets add embeddings, training genes and rungs.
func Preset(name string) (Config, error) {
	c := Config{
		Population: 50, Generations: 50, Epochs: 5, Side: usualSide,
		MaxFLOPs: 1.2e6, EarlyStop: true, Distinct: true, Slack: 0.002,
		Space: Space{Filter: Range{1, 5, 1}, Maps: Range{8, 48, 8}, Pool: Range{2, 3, 1}, Dense: Range{16, 256, 16}},
	}
	switch name {
	case "default":
	case "quick":
		c.Population, c.Generations, c.Epochs, c.MaxFLOPs = 12, 5, 3, 1e6
	case "web":
		c.Population, c.Generations, c.Epochs = 20, 10, 4
		c.MaxFLOPs, c.MaxParameters = 6e5, 40_000
		c.Space.Maps.Max, c.Space.Dense.Max = 32, 128
	case "paper":
		c = Config{
			Population: 50, Generations: 50, Epochs: 10, Side: usualSide,
			MaxParameters: 20_000_000, Slack: 0.05,
			Space: Space{
				Filter: Range{2, 20, 1}, Maps: Range{3, 50, 1}, Pool: Range{2, 4, 2}, Dense: Range{1000, 2000, 1},
				BatchNorm: true, CReLU: true, InitialWeights: true, FirstPools: 1,
			},
		}
	default:
		return Config{}, fmt.Errorf("there is no preset %q: give quick, default, paper or web", name)
	}
	return c, nil
}

// Validate reports every field that is out of range.
func (c Config) Validate() error {
	var problems []error
	within := func(name string, value, low, high int) {
		if value < low || value > high {
			problems = append(problems, fmt.Errorf("%s is %d: give %d to %d", name, value, low, high))
		}
	}
	within("population", c.Population, 1, 10_000)
	within("generations", c.Generations, 1, 100_000)
	within("epochs", c.Epochs, 1, 100_000)
	within("the grid's side", c.Side, 1, maxSide)
	within("max parameters", c.MaxParameters, 0, 1<<31-1)
	within("plateau", c.Plateau, 0, 100_000)
	gene := func(name string, r Range, low, high int) {
		within("the smallest "+name, r.Min, low, high)
		within("the largest "+name, r.Max, r.Min, high)
		within("the step of the "+name, r.Step, 1, high)
	}
	gene("filter", c.Space.Filter, 1, 20)
	gene("number of maps", c.Space.Maps, 1, 512)
	gene("pool", c.Space.Pool, 2, 8)
	gene("dense width", c.Space.Dense, 1, 4096)
	within("first pools", c.Space.FirstPools, 0, maxPerFamily-1)
	if e := c.Space.Embedding; e != (EmbeddingSpace{}) {
		problems = append(problems, e.Waves.validate("number of waves", 1, 512), e.Maps.validate("embedding's width", 1, 512), e.Scale.validate("scale", 0, 1000))
	}
	if t := c.Space.Training; t != (TrainingSpace{}) {
		problems = append(problems, t.Rate.validate("rate", 1e-9, 1),
			t.Swap.validate("swap noise", 0, 0.9), t.Mix.validate("mixing", 0, 1), t.Smoothing.validate("smoothing", 0, 0.4))
	}
	for i, rung := range c.Rungs {
		within("a rung's epochs", rung.Epochs, 0, 100_000)
		within("a rung's rows", rung.Rows, 0, 1<<30)
		if !(rung.Pass >= 0 && rung.Pass <= 1) || i > 0 && rung.Epochs > 0 && rung.Epochs <= c.Rungs[i-1].Epochs {
			problems = append(problems, fmt.Errorf("rung %d is %+v: give a share of 0 to 1, and more epochs than the rung before", i+1, rung))
		}
	}
	if !(c.Creep >= 0 && c.Creep <= 1) {
		problems = append(problems, fmt.Errorf("creep is %v: give 0 to 1", c.Creep))
	}
	if !(c.Slack >= 0 && c.Slack <= 1) {
		problems = append(problems, fmt.Errorf("slack is %v: give 0 to 1", c.Slack))
	}
	if !(c.MaxFLOPs >= 0) {
		problems = append(problems, fmt.Errorf("the cost limit is %v: give 0 or more", c.MaxFLOPs))
	}
	return errors.Join(problems...)
}
