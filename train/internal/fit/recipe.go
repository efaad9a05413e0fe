package fit

import "github.com/deepbf/deepbf/evolve"

// Recipe is how one network is trained with Adam. It is recorded beside each
// result, so it stays comparable, and a new field's zero value changes nothing.
type Recipe struct {
	// Rate is the peak learning rate. With Anneal it is reached after a short
	// warm-up and falls to zero along a cosine.
	Rate   float64 `json:"rate"`
	Anneal bool    `json:"anneal,omitempty"`
	// WeightDecay is decoupled from the gradient; Dropout acts before dense layers.
	WeightDecay float32 `json:"weight_decay,omitempty"`
	Dropout     float32 `json:"dropout,omitempty"`
	// Swap is the chance that an input cell is replaced by the same cell of a
	// random row, which keeps a network from leaning on few columns.
	Swap float64 `json:"swap,omitempty"`
	// Mix is the chance that a row and its target move part of the way to a random
	// row's, as in mixup (Zhang et al., 2018). A long training then stays calibrated.
	Mix float64 `json:"mix,omitempty"`
	// Smoothing moves each target this far towards the other class.
	Smoothing float32 `json:"smoothing,omitempty"`
	// Averaging is the share of the epochs so far over which weights are averaged.
	// It has no effect before that is more than one epoch.
	Averaging float64 `json:"averaging,omitempty"`
}

// For returns the recipe that a genome's training genes spell, or r if it has none.
// Weight decay and dropout are no genes, since no other values of theirs did better.
func (r Recipe) For(genes evolve.Training) Recipe {
	if genes == (evolve.Training{}) {
		return r
	}
	return Recipe{
		Rate: float64(genes.Rate), Anneal: true, WeightDecay: 0.05,
		Swap: float64(genes.Swap), Mix: float64(genes.Mix), Smoothing: genes.Smoothing,
	}
}

// Origin is what made a stored result. A result of another origin is not used.
type Origin struct {
	Recipe  Recipe `json:"recipe"`
	Epochs  int    `json:"epochs"`
	Batch   int    `json:"batch"`
	Fitness string `json:"fitness"`
	// Rows, if not zero, is how many of the rows a short trial saw.
	Rows int `json:"rows,omitempty"`
	// Train and Validation are digests of the rows, as the network took them.
	Train      uint64 `json:"train,string"`
	Validation uint64 `json:"validation,string"`
}

// Origin returns the origin of the problem's results, less their recipe and epochs.
// It reads every row.
func (p *Problem) Origin() Origin {
	return Origin{Batch: p.Batch, Fitness: p.Fitness.Name, Train: p.Train.Digest(), Validation: p.Validation.Digest()}
}

// With returns the origin with a recipe and its epochs.
func (o Origin) With(recipe Recipe, epochs int) Origin {
	o.Recipe, o.Epochs = recipe, epochs
	return o
}
