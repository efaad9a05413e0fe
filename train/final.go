package train

import (
	"context"
	"fmt"
	"math"

	"github.com/deepbf/deepbf/model"
)

// Finalist is a candidate after the final training.
type Finalist struct {
	// ID is the candidate's. It is empty in a run with a fixed architecture.
	ID           string             `json:"id"`
	Architecture model.Architecture `json:"architecture"`
	Parameters   int                `json:"parameters"`
	// Epochs is the learning curve. The weights kept are those after KeptEpoch,
	// counted from 1.
	Epochs    []Epoch `json:"epochs"`
	KeptEpoch int     `json:"kept_epoch"`
}

// Kept returns the point of the curve whose weights were kept.
func (f Finalist) Kept() Epoch { return f.Epochs[f.KeptEpoch-1] }

// Epoch is one point of a learning curve.
type Epoch struct {
	// TrainLoss is the mean over the epoch's steps, with their noise and dropout.
	TrainLoss         float64 `json:"train_loss"`
	ValidationLoss    float64 `json:"validation_loss"`
	ValidationFitness float64 `json:"validation_fitness"`
}

// fitted is a finalist with its weights.
type fitted struct {
	Finalist
	Weights floats `json:"weights"`
}

// better compares two points of the final training. Accuracy moves in steps of
// a row and soon only by chance, so the loss decides; the web preset's fitness
// looks at a tail that the loss does not see.
func (p *problem) better(a, b Epoch) bool {
	if p.Preset == presetWeb && a.ValidationFitness != b.ValidationFitness {
		return a.ValidationFitness > b.ValidationFitness
	}
	return a.ValidationLoss < b.ValidationLoss
}

func (p *problem) finalRecipe(epochs int) recipe {
	switch p.Preset {
	case presetPaper:
		return paperRecipe
	case presetWeb:
		return webRecipe
	}
	// A short training has no time to overfit, and noise would only hold it back.
	noise := min(float64(epochs)/100, 1)
	// More rows make more steps, which want to be shorter.
	rate := 1e-2 * min(math.Sqrt(8000/float64(p.Train.rows())), 1)
	return recipe{
		rate: rate, anneal: true, weightDecay: 0.1, averaging: 0.1,
		dropout: float32(0.1 * noise), swap: 0.025 * noise, mix: 0.3 * noise,
	}
}

// finalPlan is one final training.
type finalPlan struct {
	id           string
	architecture model.Architecture
	recipe       recipe
	epochs       int
	// exact trains every epoch and keeps the last. Otherwise the best epoch is
	// kept, and training stops once a third of the epochs have brought no better.
	exact bool
	seed  uint64
}

// trainFinal trains a network on all training rows, and calls tick each epoch.
func (p *problem) trainFinal(ctx context.Context, plan finalPlan, tick func(epochs int, point Epoch)) (f *fitted, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	l, err := p.newLearner(plan.architecture, plan.recipe, plan.epochs, plan.seed)
	if err != nil {
		return nil, err
	}
	defer l.Close()
	f = &fitted{Finalist: Finalist{ID: plan.id, Architecture: plan.architecture, Parameters: plan.architecture.Parameters(p.Side)}}
	var mean *model.Network
	for epoch := 1; epoch <= plan.epochs; epoch++ {
		var point Epoch
		var network *model.Network
		if point.TrainLoss, network, err = l.epoch(ctx); err != nil {
			return nil, err
		}
		// Batch normalisation is folded into the weights, and such weights do not average.
		if span := plan.recipe.averaging * float64(epoch); span > 1 && !plan.architecture.BatchNorm {
			if network, err = blend(mean, network, float32(1/span)); err != nil {
				return nil, err
			}
		}
		mean = network
		if point.ValidationFitness, point.ValidationLoss, err = p.assess(network); err != nil {
			return nil, err
		}
		f.Epochs = append(f.Epochs, point)
		if epoch == 1 || plan.exact || p.better(point, f.Kept()) {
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
