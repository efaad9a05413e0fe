package train

import (
	"bytes"
	"context"
	"go/build"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/split"
)

// stages lists the packages under internal in their order.
var stages = []string{"store", "split", "web", "inputs", "fit", "search", "final", "category", "bundle", "importance", "paired"}

func TestEachStageUsesOnlyThoseBeforeIt(t *testing.T) {
	const self = "github.com/deepbf/deepbf/train"
	for _, entry := range must(os.ReadDir("internal"))(t) {
		at := slices.Index(stages, entry.Name())
		if at < 0 {
			t.Errorf("internal/%s has no place in the order", entry.Name())
			continue
		}
		for _, path := range must(build.ImportDir(filepath.Join("internal", entry.Name()), 0))(t).Imports {
			if strings.HasPrefix(path, self) && !slices.Contains(stages[:at], strings.TrimPrefix(path, self+"/internal/")) {
				t.Errorf("%s imports %s", entry.Name(), path)
			}
		}
	}
}

func TestTheLatestPresetsAverageTheirWeightsIfTheyMeanTo(t *testing.T) {
	for _, p := range presets {
		s := p.defaults
		recipe := p.final.Recipe(10_000, s.FinalEpochs)
		if s == must(Preset(s.Preset))(t) && recipe.Averaging > 0 && recipe.Averaging*float64(s.FinalEpochs) < 2 {
			t.Errorf("%s averages over %v of %d epochs, which is under two", s.Preset, recipe.Averaging, s.FinalEpochs)
		}
	}
}

func TestTheWebPresetsAveragingChangesTheWeights(t *testing.T) {
	var bundles [][]float32
	for range 2 {
		cfg := tinyWeb(t)
		cfg.Settings.Architecture, cfg.Settings.Search.Epochs = "dense(4)", must(Preset("web"))(t).FinalEpochs
		bundles = append(bundles, must(must(Train(t.Context(), cfg))(t).Bundle())(t).Classifier().Network().Weights())
		withRevision(t, "web", func(p *preset) {
			recipe := p.final.Recipe(1, 1)
			recipe.Averaging = 0
			p.final.Recipe = always(recipe)
		})
	}
	if slices.Equal(bundles[0], bundles[1]) {
		t.Error("the weights are those of a recipe that never averages")
	}
}

func TestAPanicIsLoudAndTriedAgain(t *testing.T) {
	cfg := tiny(t)
	intercept(&cfg, func(context.Context, evolve.Task) error { panic("a bug") })
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "a bug", "please report it", "stages_test.go")
	cfg.Evaluator = nil
	if !bytes.Equal(bundleOf(t, cfg), bundleOf(t, tiny(t))) {
		t.Error("the mended run differs from one that never met the bug")
	}
}

func TestAPanicInTheFinalTrainingHasItsStack(t *testing.T) {
	withRevision(t, "quick", func(p *preset) {
		p.final.Ensemble, p.final.Better = false, func(a, b final.Epoch) bool { panic("a bug") }
	})
	_, err := Train(t.Context(), tiny(t))
	wantError(t, err, "a bug", "please report it", "stages_test.go")
}

// withRevision gives a preset one more revision, until the test ends.
func withRevision(t *testing.T, name string, change func(*preset)) {
	before := presets
	t.Cleanup(func() { presets = before })
	p := must(findPreset(name, math.MaxInt))(t)
	p.defaults.Revision++
	change(&p)
	presets = append(slices.Clone(presets), p)
}

func TestScoresOfAnotherRecipeOrOtherRowsAreNotUsed(t *testing.T) {
	for name, change := range map[string]func(*preset){
		"recipe": func(p *preset) { p.search.Recipe.Rate /= 2; p.final.Recipe = always(fit.Recipe{Rate: 1e-3}) },
		"rows": func(p *preset) {
			fitted := p.inputs.Fit
			p.inputs.Fit = func(ctx context.Context, in *inputs.Prepared, c *split.Corpus, opts inputs.Options) error {
				err := fitted(ctx, in, c, opts)
				in.Train.Targets[0] = 1 - in.Train.Targets[0]
				return err
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			withRevision(t, "quick", func(p *preset) { p.defaults.Search.Space.Training = evolve.TrainingSpace{} }) // so that its recipes apply
			cfg := tiny(t)
			first := bundleOf(t, cfg)
			change(&presets[len(presets)-1])
			resumed, fresh := must(Train(t.Context(), cfg))(t), must(Train(t.Context(), tiny(t)))(t)
			if got := must(os.ReadFile(resumed.BundlePath()))(t); bytes.Equal(got, first) || resumed.bundleSHA256 != fresh.bundleSHA256 {
				t.Error("the resumed run has kept a finalist")
			}
			if !slices.EqualFunc(resumed.Candidates, fresh.Candidates, func(a, b evolve.Candidate) bool { return a.ID == b.ID && a.Loss == b.Loss }) {
				t.Error("the resumed run has kept scores")
			}
		})
	}
}
