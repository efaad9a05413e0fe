package train

import (
	"cmp"
	"context"
	"fmt"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/store"
	"github.com/deepbf/deepbf/train/internal/web"
)

// payloadVersion is 2 since a worker must heed the revision.
const payloadVersion = 2

// payload is what another machine needs to score a run's candidates.
type payload struct {
	Preset   string `json:"preset"`
	Revision int    `json:"revision,omitempty"`
	fit.Problem
	// Trials, if not nil, is for the search of a text encoder, and stands alone.
	Trials *web.Trials `json:"trials,omitempty"`
}

// NewTrainFunc returns the function that scores candidates for the payload that
// [Config.Evaluator] was given, as the run's own workers would.
func NewTrainFunc(payload []byte) (evolve.TrainFunc, error) {
	train, err := readPayload(payload)
	if err != nil {
		return nil, fmt.Errorf("the training data: %w", err)
	}
	return train, nil
}

func readPayload(text []byte) (evolve.TrainFunc, error) {
	var sent payload
	if err := store.Unseal(text, payloadVersion, &sent); err != nil {
		return nil, err
	}
	p, err := recordedPreset(sent.Preset, sent.Revision)
	if sent.Trials != nil {
		return sent.Trials.Score, err
	}
	sent.Fitness = p.fitness
	return search.Candidates{Method: p.search, Problem: &sent.Problem}.Train, cmp.Or(err, sent.Check())
}

// connect returns the run's own workers, or its Config's evaluator.
func (p *pipeline) connect(ctx context.Context, c search.Candidates) (evolve.Evaluator, func() error, error) {
	if p.Evaluator == nil {
		return evolve.Local(p.Workers, c.Train), func() error { return nil }, nil
	}
	text, err := store.Seal(payloadVersion, payload{Preset: p.Settings.Preset, Revision: p.Settings.Revision, Problem: *c.Problem})
	if err != nil {
		return nil, nil, err
	}
	return p.Evaluator(ctx, text, c.Train)
}
