// Package final is the fourth stage of a run: it trains the best candidates on all
// training rows, and picks the winner on the validation rows.
package final

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Method is a preset's way to train and compare finalists.
type Method struct {
	// Recipe returns the recipe for so many training rows and epochs.
	Recipe func(rows, epochs int) fit.Recipe
	// Better compares two epochs, of one finalist or of two.
	Better func(a, b Epoch) bool
	// Ensemble trains varied finalists to their last epoch, calibrates each, and makes the winner their
	// calibrated mean. It leaves a fixed architecture as it is.
	Ensemble bool
}

// LowerLoss suits accuracy, which moves in steps of a row and soon only by chance.
func LowerLoss(a, b Epoch) bool { return a.ValidationLoss < b.ValidationLoss }

// HigherFitness suits a fitness that looks at a tail which the loss does not see.
func HigherFitness(a, b Epoch) bool {
	if a.ValidationFitness != b.ValidationFitness {
		return a.ValidationFitness > b.ValidationFitness
	}
	return LowerLoss(a, b)
}

// Finalist is a trained network with its learning curve.
type Finalist struct {
	ID           string             `json:"id"`
	Architecture model.Architecture `json:"architecture"`
	Parameters   int                `json:"parameters"`
	Epochs       []Epoch            `json:"epochs"`
	// Weights are those after KeptEpoch, counted from 1.
	KeptEpoch int             `json:"kept_epoch"`
	Weights   store.Floats    `json:"weights"`
	Training  evolve.Training `json:"training,omitzero"`
}

// Epoch is one point of a learning curve.
type Epoch struct {
	TrainLoss         float64 `json:"train_loss"`
	ValidationLoss    float64 `json:"validation_loss"`
	ValidationFitness float64 `json:"validation_fitness"`
}

func (f *Finalist) kept() Epoch { return f.Epochs[f.KeptEpoch-1] }

// Network returns the finalist's network for a grid.
func (f *Finalist) Network(side int) (*model.Network, error) {
	return model.NewNetwork(f.Architecture, side, f.Weights)
}

// Plan is one final training.
type Plan struct {
	id           string
	architecture model.Architecture
	training     evolve.Training
	// member counts from 0 in a fixed ensemble.
	member int
	recipe fit.Recipe
	epochs int
	// exact trains every epoch and keeps the last. Otherwise the best epoch is
	// kept, and training stops once a third of the epochs have brought no better.
	exact bool
	seed  uint64
}

// train trains a network on all training rows, and calls tick each epoch.
func (s Stage) train(ctx context.Context, plan Plan, tick func(epochs int, point Epoch)) (f *Finalist, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the final training of %s met a bug in deepbf; please report it: internal error: %v\n%s", plan.architecture, cause, debug.Stack())
		}
	}()
	trainer, err := s.Problem.NewTrainer(plan.architecture, plan.recipe, plan.epochs, plan.seed)
	if err != nil {
		return nil, err
	}
	defer trainer.Close()
	f = &Finalist{ID: plan.id, Architecture: plan.architecture, Training: plan.training, Parameters: plan.architecture.Parameters(s.Problem.Side)}
	var mean *model.Network
	for epoch := 1; epoch <= plan.epochs; epoch++ {
		var point Epoch
		var network *model.Network
		if point.TrainLoss, network, err = trainer.Epoch(ctx); err != nil {
			return nil, err
		}
		// Batch normalisation is folded into the weights, and such weights do not average.
		if span := plan.recipe.Averaging * float64(epoch); span > 1 && !plan.architecture.BatchNorm {
			if network, err = blend(mean, network, float32(1/span)); err != nil {
				return nil, err
			}
		}
		mean = network
		if s.Ensemble && plan.id != "" {
			network, point.ValidationFitness, point.ValidationLoss, err = s.calibrated(network)
		} else {
			point.ValidationFitness, point.ValidationLoss, err = s.Problem.Assess(network)
		}
		if err != nil {
			return nil, err
		}
		f.Epochs = append(f.Epochs, point)
		if epoch == 1 || plan.exact || s.Better(point, f.kept()) {
			f.KeptEpoch, f.Weights = epoch, network.Weights()
		}
		tick(1, point)
		if epoch-f.KeptEpoch > max(plan.epochs/3, 5) {
			break
		}
	}
	return f, nil
}

// blend returns a network whose weights lie a share of the way from one
// network's to the other's.
func blend(from, to *model.Network, share float32) (*model.Network, error) {
	start, end := from.Weights(), to.Weights()
	weights := make([]float32, len(start))
	for i := range weights {
		weights[i] = start[i] + share*(end[i]-start[i])
	}
	return model.NewNetwork(to.Architecture(), to.Side(), weights)
}
