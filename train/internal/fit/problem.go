// Package fit trains and scores one network on prepared rows. The search and the
// final training both stand on it.
package fit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

// Problem is all that training and scoring a network needs. It holds no test
// row and no URL, and it is what travels to other machines.
type Problem struct {
	Side       int             `json:"side"`
	Batch      int             `json:"batch"`
	Train      inputs.Examples `json:"train"`
	Validation inputs.Examples `json:"validation"`
	Fitness    Fitness         `json:"-"`
}

// Streams keep the uses of one seed apart.
const (
	streamShuffle = iota + 1
	streamSubsample
)

// Check refuses a problem whose sizes do not agree.
func (p *Problem) Check() error {
	for _, e := range []inputs.Examples{p.Train, p.Validation} {
		weighed := (len(e.Weights) == 0 || len(e.Weights) == e.Rows()) && (len(e.Kinds) == 0 || len(e.Kinds) == e.Rows())
		if p.Batch < 1 || p.Side < 1 || e.Rows() == 0 || len(e.Inputs) != e.Rows()*p.Side*p.Side || !weighed {
			return errors.New("its sizes do not agree")
		}
	}
	return nil
}

// Subsample returns the problem with about so many training and validation rows,
// or all for zero.
func (p *Problem) Subsample(rows int, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, streamSubsample))
	small := *p
	small.Train = p.Train.Subsample(rows, random)
	small.Validation = p.Validation.Subsample(rows, random)
	return &small
}

// Assess returns a network's fitness and loss on the validation rows.
func (p *Problem) Assess(network *model.Network) (fitness, loss float64, err error) {
	logits, ok := logitsOf(p.Validation, network)
	if !ok {
		return 0, 0, ErrDiverged
	}
	fitness, loss = p.measure(logits)
	return fitness, loss, nil
}

// logitsOf runs a network over the rows. It reports false if an output is not finite.
func logitsOf(e inputs.Examples, network *model.Network) ([]float32, bool) {
	logits := make([]float32, e.Rows())
	network.Logits(logits, e.Inputs)
	return logits, !slices.ContainsFunc(logits, func(logit float32) bool { return !finite(float64(logit)) })
}

func (p *Problem) measure(logits []float32) (fitness, loss float64) {
	e := p.Validation
	samples := make([]metrics.Sample, len(logits))
	for i, logit := range logits {
		samples[i] = metrics.Sample{Score: 1 / (1 + math.Exp(-float64(logit))), Malicious: e.Targets[i] == 1}
		if len(e.Weights) > 0 {
			samples[i].Weight = float64(e.Weights[i])
		}
	}
	return p.Fitness.Of(samples, e), metrics.Loss(samples)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
