package train

import (
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/final"
)

// Finalist is a candidate after the final training. A winner that is an ensemble has
// the Architecture and Parameters of the whole, and the rest from its best member.
type Finalist struct {
	// ID is the candidate's. It is empty in a run with a fixed architecture.
	ID           string             `json:"id"`
	Architecture model.Architecture `json:"architecture"`
	Parameters   int                `json:"parameters"`
	// Epochs is the learning curve. The weights kept are those after KeptEpoch,
	// counted from 1.
	Epochs    []Epoch `json:"epochs"`
	KeptEpoch int     `json:"kept_epoch"`
	// Training is the rest of the candidate's genome.
	Training evolve.Training `json:"training,omitzero"`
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

func newFinalist(f *final.Finalist) Finalist {
	shown := Finalist{ID: f.ID, Architecture: f.Architecture, Parameters: f.Parameters, KeptEpoch: f.KeptEpoch, Training: f.Training}
	for _, point := range f.Epochs {
		shown.Epochs = append(shown.Epochs, Epoch(point))
	}
	return shown
}
