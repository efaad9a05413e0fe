package search

import (
	"context"
	"errors"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/fit"
)

// Method is a preset's way to score a candidate.
type Method struct {
	// Recipe trains the genomes that have no training genes.
	Recipe fit.Recipe
	// Calibrate measures each network as calibrated on the validation rows, so that
	// over-confidence and smoothed targets cost nothing, and ranks it by its loss.
	Calibrate bool
}

// Candidates trains and scores candidates, here or on another machine.
type Candidates struct {
	Method
	Problem *fit.Problem
}

// Train is the search's evolve.TrainFunc. Only an ended context is an
// error: whatever else goes wrong is the candidate's own result.
func (c Candidates) Train(ctx context.Context, task evolve.Task) (evolve.Result, error) {
	start := time.Now()
	result, err := c.learnCurve(ctx, task)
	switch {
	case err != nil && ctx.Err() != nil:
		return evolve.Result{}, ctx.Err()
	case errors.Is(err, fit.ErrDiverged):
		result = evolve.Result{Status: evolve.Diverged, Reason: err.Error()}
	case err != nil:
		result = evolve.Result{Status: evolve.Failed, Reason: err.Error()}
	}
	result.Seconds = time.Since(start).Seconds()
	return result, nil
}

func (c Candidates) learnCurve(ctx context.Context, task evolve.Task) (evolve.Result, error) {
	result := evolve.Result{Status: evolve.Trained, ByLoss: c.Calibrate}
	c.Problem = c.Problem.Subsample(task.Rows, 0) // the same rows for all of a rung
	trainer, err := c.Problem.NewTrainer(task.Architecture, c.Recipe.For(task.Training), task.Epochs, task.Seed)
	if err != nil {
		return result, err
	}
	defer trainer.Close()
	for epoch := range task.Epochs {
		_, network, err := trainer.Epoch(ctx)
		if err != nil {
			return result, err
		}
		if c.Calibrate {
			_, result.Fitness, result.Loss, err = c.Problem.Calibrate(network)
		} else {
			result.Fitness, result.Loss, err = c.Problem.Assess(network)
		}
		if err != nil {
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
