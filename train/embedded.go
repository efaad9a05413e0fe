package train

import (
	"cmp"

	"github.com/deepbf/deepbf/evolve"
)

// default1 evolves an embedding and the training's settings with the layers, ranks
// by the calibrated loss, and averages its finalists. The ranges are explained in
// docs/search.md.
func default1() preset {
	p := firstRevision("default")
	s := &p.defaults
	s.Revision, s.SearchRows, s.Finalists, s.FinalEpochs = 1, 12_000, 10, 60
	c := &s.Search
	c.Epochs, c.MaxFLOPs, c.Slack, c.Creep = 12, 2.6e5, 0.02, 0.25
	c.Niches = true
	c.Rungs = [2]evolve.Rung{{Epochs: 1, Rows: 3000, Pass: 0.1, Least: 5}, {Epochs: 3, Pass: 0.04, Least: 2}}
	c.Space.Filter.Max, c.Space.Maps.Max, c.Space.Dense.Max = 3, 24, 256
	c.Space.Embedding = evolve.EmbeddingSpace{
		Waves: evolve.Ladder{Min: 8, Max: 128, Steps: 5},
		Maps:  evolve.Ladder{Min: 2, Max: 16, Steps: 4},
		Scale: evolve.Ladder{Min: 0.25, Max: 16, Steps: 13},
	}
	c.Space.Training = evolve.TrainingSpace{
		Rate:      evolve.Ladder{Min: 0.002, Max: 0.016, Steps: 7},
		Swap:      evolve.Ladder{Min: 0.005, Max: 0.32, Steps: 7},
		Mix:       evolve.Ladder{Min: 0.005, Max: 0.32, Steps: 7},
		Smoothing: evolve.Ladder{Min: 0.002, Max: 0.128, Steps: 7},
	}
	p.mergeRows, p.search.Calibrate, p.final.Ensemble = true, true, true
	p.siteEpochs = c.Epochs
	return p
}

// finalEpochs returns the length of a finalist's training. What a long one adds is
// mostly the training sites, so a split by site gets a short one unless the run asks otherwise.
func (p *pipeline) finalEpochs() int {
	s := p.Settings
	if s.SplitBy == splitBySite && s.FinalEpochs == p.preset.defaults.FinalEpochs {
		return cmp.Or(p.preset.siteEpochs, s.FinalEpochs)
	}
	return s.FinalEpochs
}

func quick1() preset {
	p := default1()
	s := &p.defaults
	s.Preset, s.SearchRows, s.Finalists, s.FinalEpochs = "quick", 10_000, 2, 30
	s.Search.Population, s.Search.Generations, s.Search.Epochs = 12, 5, 3
	s.Search.Rungs = [2]evolve.Rung{{Epochs: 1, Least: 2}}
	return p
}
