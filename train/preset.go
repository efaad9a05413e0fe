package train

import (
	"fmt"
	"math"
	"slices"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/train/internal/bundle"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/store"
)

// preset is all that differs between one named setup and another.
//
// A run records its preset's name and revision, and keeps them to its end. So a
// released revision never changes: what would change a result is a new revision.
type preset struct {
	// defaults holds the name and the revision too.
	defaults Settings
	inputs   inputs.Method
	fitness  fit.Fitness
	search   search.Method
	final    final.Method
	bundle   bundle.Method
	// traffic heeds kinds of sources, and keeps popular pages out of the figures.
	traffic bool
	// mergeRows has a search and its finalists train on [fit.Problem.Merged].
	mergeRows bool
	// siteEpochs, if not zero, stands for the default final epochs in a split by site.
	siteEpochs int
}

// presets holds every revision of every preset, the later after the earlier.
var presets = []preset{
	quick0(), default0(), paper0(), web0(),
	quick1(), default1(), web1(),
}

// Preset returns the settings named "quick", "default", "paper" or "web", at their
// latest revision.
func Preset(name string) (Settings, error) {
	p, err := findPreset(name, math.MaxInt)
	return p.defaults, err
}

// findPreset returns a preset's latest revision up to the given one.
func findPreset(name string, revision int) (preset, error) {
	for _, p := range slices.Backward(presets) {
		if p.defaults.Preset == name && p.defaults.Revision <= max(revision, 0) {
			return p, nil
		}
	}
	return preset{}, fmt.Errorf("there is no preset %q: give quick, default, paper or web", name)
}

// recordedPreset returns exactly the revision that a run has recorded.
func recordedPreset(name string, revision int) (preset, error) {
	p, err := findPreset(name, revision)
	if err != nil || p.defaults.Revision != revision {
		return p, fmt.Errorf("%w, with revision %d of the preset %q: upgrade deepbf", store.ErrNewer, revision, name)
	}
	return p, nil
}

// firstRevision returns what the first revisions have in common.
func firstRevision(name string) preset {
	ranges, _ := evolve.Preset(name) // which has all four
	ranges.Seed = 1
	return preset{
		defaults: Settings{
			Preset: name, Search: ranges, Batch: 100, Finalists: 4, FinalEpochs: 200,
			SplitBy: splitByRow, FilterRate: 1e-4,
		},
		inputs:  inputs.Columns,
		fitness: fit.Accuracy,
		search:  search.Method{Recipe: fit.Recipe{Rate: 5e-3, Anneal: true}},
		final:   final.Method{Recipe: noisyRecipe, Better: final.LowerLoss},
	}
}

// noisyRecipe scales its noise with the epochs, since a short training cannot
// overfit, and lowers its rate as more rows make more steps.
func noisyRecipe(rows, epochs int) fit.Recipe {
	noise := min(float64(epochs)/100, 1)
	return fit.Recipe{
		Rate: 1e-2 * min(math.Sqrt(8000/float64(rows)), 1), Anneal: true, WeightDecay: 0.1, Averaging: 0.1,
		Dropout: float32(0.1 * noise), Swap: 0.025 * noise, Mix: 0.3 * noise,
	}
}

// always returns one recipe for any number of rows and epochs.
func always(recipe fit.Recipe) func(rows, epochs int) fit.Recipe {
	return func(int, int) fit.Recipe { return recipe }
}

func default0() preset { return firstRevision("default") }

func quick0() preset {
	p := firstRevision("quick")
	p.defaults.SearchRows, p.defaults.Finalists, p.defaults.FinalEpochs = 10_000, 2, 30
	return p
}

func paper0() preset {
	p := firstRevision("paper")
	p.defaults.Finalists, p.defaults.FinalEpochs, p.defaults.FilterRate = 1, 100, 1e-3
	plainAdam := fit.Recipe{Rate: 1e-3}
	p.search.Recipe, p.final.Recipe = plainAdam, always(plainAdam)
	p.bundle.FilterKind = filter.Paper
	return p
}

func web0() preset {
	p := firstRevision("web")
	s := &p.defaults
	s.SplitBy, s.MaxPerSite, s.MaxFalsePositiveRate = splitBySite, 20, 0.001
	s.SearchRows, s.Finalists, s.FinalEpochs = 20_000, 2, 10
	p.inputs, p.fitness = inputs.NGrams, fit.PartialAUC
	p.final = final.Method{
		Recipe: always(fit.Recipe{Rate: 3e-3, Anneal: true, WeightDecay: 0.05, Averaging: 0.1}),
		Better: final.HigherFitness,
	}
	return p
}
