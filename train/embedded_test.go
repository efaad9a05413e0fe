package train

import (
	"context"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/evolve"
)

// halving returns a small run of the default preset in which both rungs stop candidates.
func halving(t *testing.T) Config {
	cfg := tiny(t)
	cfg.Settings, cfg.Data = must(Preset("default"))(t), table(600, "a", "b", "c")
	s := &cfg.Settings
	s.Search.Population, s.Search.Generations, s.Search.Epochs, s.Search.MaxFLOPs = 12, 2, 4, 3e4
	s.Finalists, s.FinalEpochs, s.Batch = 3, 8, 32
	return cfg
}

func TestWinnerIsTheCalibratedMeanOfItsFinalists(t *testing.T) {
	cfg := halving(t)
	run := must(Train(t.Context(), cfg))(t)
	r, m := run.Result, must(run.Bundle())(t).Manifest()
	members := r.Winner.Architecture.Members()
	if len(members) < 2 || m.Architecture.String() != r.Winner.Architecture.String() || m.Parameters != r.Winner.Parameters || m.FormatVersion != 2 {
		t.Fatalf("the winner is %s, and the bundle has %s in format %d", r.Winner.Architecture, m.Architecture, m.FormatVersion)
	}
	var meanLoss float64
	for _, f := range r.Finalists {
		meanLoss += f.Kept().ValidationLoss / float64(len(r.Finalists))
		if f.KeptEpoch != cfg.Settings.FinalEpochs || f.Training == (evolve.Training{}) || f.Kept().ValidationLoss < r.Winner.Kept().ValidationLoss {
			t.Errorf("finalist %+v was not trained to its end by its own genes, or beats the first member", f)
		}
		// A finalist on its own has the loss that its curve ends with.
		if f.ID != r.Winner.ID {
			alone := must(run.Export(t.Context(), ExportOptions{Candidate: f.ID}))(t).Manifest().Metrics.Validation
			if math.Abs(alone.Loss-f.Kept().ValidationLoss) > 1e-4 {
				t.Errorf("finalist %s has a loss of %v in a bundle, and %v on its curve", f.ID, alone.Loss, f.Kept().ValidationLoss)
			}
		}
	}
	if r.Validation.Loss > meanLoss || r.Test.Accuracy < 0.9 {
		t.Errorf("the mean has a loss of %v against its members' %v, and %v test accuracy", r.Validation.Loss, meanLoss, r.Test.Accuracy)
	}
	if g := run.Generations[1]; g.Trained != 4 || g.Stopped != 8 || !(g.LeastLoss > 0) || !(g.Best > 0.8) {
		t.Errorf("the second generation is %+v", g)
	}

	// Other machines' workers, and a replay of the journal, give the same bundle.
	want := must(os.ReadFile(run.BundlePath()))(t)
	remote := halving(t)
	remote.Workers, remote.Settings.Search.Generations = 1, 1
	intercept(&remote, func(context.Context, evolve.Task) error { return nil })
	must(Train(t.Context(), remote))(t)
	remote.Settings.Search.Generations = 2
	if !slices.Equal(bundleOf(t, remote), want) {
		t.Error("a run that was continued, on workers with only the payload, has another bundle")
	}
}

func TestASplitBySiteHasAShortFinalTrainingUnlessAsked(t *testing.T) {
	for asked, want := range map[int]int{30: 12, 13: 13} {
		cfg := tiny(t)
		cfg.Settings.SplitBy, cfg.Settings.FinalEpochs, cfg.Settings.Search.Generations = splitBySite, asked, 1
		if winner := must(Train(t.Context(), cfg))(t).Result.Winner; winner.KeptEpoch != want {
			t.Errorf("with %d final epochs, the winner has the weights of epoch %d, want %d", asked, winner.KeptEpoch, want)
		}
	}
}

func TestParameterLimitHoldsForTheWholeWinner(t *testing.T) {
	cfg := halving(t)
	cfg.Settings.Search.MaxParameters = 1500
	if r := must(Train(t.Context(), cfg))(t).Result; r.Winner.Parameters > 1500 {
		t.Errorf("the winner %s has %d parameters", r.Winner.Architecture, r.Winner.Parameters)
	}
}

func TestFixedEnsembleTrainsEachMemberApart(t *testing.T) {
	cfg := halving(t)
	cfg.Settings.Architecture = "2* bins(8,2) dense(8) | dense(4)"
	run := must(Train(t.Context(), cfg))(t)
	network := must(run.Bundle())(t).Classifier().Network()
	weights, size := network.Weights(), run.Result.Finalists[0].Parameters
	if network.Architecture().String() != cfg.Settings.Architecture || slices.Equal(weights[:size], weights[size:2*size]) {
		t.Errorf("got %s, whose first two members must differ", network.Architecture())
	}
	if !slices.Equal(must(os.ReadFile(run.BundlePath()))(t), bundleOf(t, cfg)) {
		t.Error("the saved members give another bundle")
	}
}
