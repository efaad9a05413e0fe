package train

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// problem is all that training and scoring a network needs. It holds no test
// row and no URL, and it is what travels to other machines.
type problem struct {
	Preset     string   `json:"preset"`
	Side       int      `json:"side"`
	Batch      int      `json:"batch"`
	Train      examples `json:"train"`
	Validation examples `json:"validation"`
}

// NewTrainFunc returns the function that scores candidates for the payload that
// [Config.Evaluator] was given, as the run's own workers would.
func NewTrainFunc(payload []byte) (evolve.TrainFunc, error) {
	p := new(problem)
	if err := unseal(payload, p); err != nil {
		return nil, fmt.Errorf("the training data: %w", err)
	}
	for _, e := range []examples{p.Train, p.Validation} {
		weighed := len(e.Weights) == 0 || len(e.Weights) == e.rows()
		if p.Batch < 1 || p.Side < 1 || e.rows() == 0 || len(e.Inputs) != e.rows()*p.Side*p.Side || !weighed {
			return nil, errors.New("the training data: its sizes do not agree")
		}
	}
	return p.trainCandidate, nil
}

// forSearch returns the problem that candidates are scored on.
func (p *problem) forSearch(s Settings) *problem {
	random := rand.New(rand.NewPCG(s.Search.Seed, streamSubsample))
	small := *p
	small.Train = p.Train.subsample(s.SearchRows, random)
	small.Validation = p.Validation.subsample(s.SearchRows, random)
	return &small
}

// assess returns a network's fitness and loss on the validation rows.
func (p *problem) assess(network *model.Network) (fitness, loss float64, err error) {
	samples, ok := p.Validation.score(network)
	if !ok {
		return 0, 0, errDiverged
	}
	if p.Preset == presetWeb {
		return webFitness(samples), metrics.Loss(samples), nil
	}
	var confusion metrics.Confusion
	for _, sample := range samples {
		confusion.Add(sample.Malicious, sample.Score >= evenThreshold)
	}
	return float64(confusion.Verdicts().Accuracy), metrics.Loss(samples), nil
}

// evenThreshold blocks what is more likely malicious than not.
const evenThreshold = 0.5

// paperRecipe is plain Adam at its customary rate.
var paperRecipe = recipe{rate: 1e-3}

func (p *problem) searchRecipe() recipe {
	if p.Preset == presetPaper {
		return paperRecipe
	}
	return recipe{rate: 5e-3, anneal: true}
}

// trainCandidate is the search's evolve.TrainFunc. Only an ended context is an
// error: whatever else goes wrong is the candidate's own result.
func (p *problem) trainCandidate(ctx context.Context, task evolve.Task) (evolve.Result, error) {
	start := time.Now()
	result, err := p.learnCurve(ctx, task)
	switch {
	case err != nil && ctx.Err() != nil:
		return evolve.Result{}, ctx.Err()
	case errors.Is(err, errDiverged):
		result = evolve.Result{Status: evolve.Diverged, Reason: err.Error()}
	case err != nil:
		result = evolve.Result{Status: evolve.Failed, Reason: err.Error()}
	}
	result.Seconds = time.Since(start).Seconds()
	return result, nil
}

func (p *problem) learnCurve(ctx context.Context, task evolve.Task) (evolve.Result, error) {
	result := evolve.Result{Status: evolve.Trained}
	l, err := p.newLearner(task.Architecture, p.searchRecipe(), task.Epochs, task.Seed)
	if err != nil {
		return result, err
	}
	defer l.Close()
	for epoch := range task.Epochs {
		_, network, err := l.epoch(ctx)
		if err != nil {
			return result, err
		}
		if result.Fitness, result.Loss, err = p.assess(network); err != nil {
			return result, err
		}
		result.Curve = append(result.Curve, result.Fitness)
		if epoch+1 < task.Epochs && epoch < len(task.Cutoffs) && result.Fitness < task.Cutoffs[epoch] {
			result.Status = evolve.Stopped
			break
		}
	}
	return result, nil
}
