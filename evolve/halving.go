package evolve

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Rung is a round of successive halving (Jamieson and Talwalkar, 2016): a trial of a
// generation's candidates, after which only the best go on. The zero value is no rung.
type Rung struct {
	// Epochs is the trial's length. A rung that is not shorter than the full
	// training is left out.
	Epochs int `json:"epochs"`
	// Rows caps the training rows and the validation rows that it sees. Zero means all.
	Rows int `json:"rows,omitempty"`
	// Pass is the share of the population that goes on, and Least the fewest.
	Pass  float64 `json:"pass"`
	Least int     `json:"least"`
}

// score fills in the results that born lacks.
func (s *search) score(ctx context.Context, born []Candidate) error {
	var running []*Candidate
	for i := range born {
		if born[i].Status == "" {
			running = append(running, &born[i])
		}
	}
	var cutoffs []float64
	if s.cfg.EarlyStop && s.cfg.Rungs == [len(s.cfg.Rungs)]Rung{} {
		cutoffs = s.history.cutoffs(s.cfg.Epochs)
	}
	for _, rung := range s.cfg.Rungs {
		pass := max(int(math.Round(rung.Pass*float64(s.cfg.Population))), rung.Least, 1)
		if len(s.history.Generations) < earlyGenerations {
			pass *= 2
		}
		if !s.cfg.EarlyStop || rung.Epochs == 0 || rung.Epochs >= s.cfg.Epochs || len(running) <= pass {
			continue
		}
		if err := s.evaluate(ctx, running, Task{Epochs: rung.Epochs, Trial: true, Rows: rung.Rows}); err != nil {
			return err
		}
		running = slices.DeleteFunc(running, func(c *Candidate) bool { return c.Status != Stopped })
		slices.SortFunc(running, func(a, b *Candidate) int { return bestFirst(*a, *b) })
		if s.cfg.Niches {
			inTurns(running)
		}
		running = running[:min(pass, len(running))]
	}
	return s.evaluate(ctx, running, Task{Epochs: s.cfg.Epochs, Cutoffs: cutoffs})
}

// earlyGenerations let twice as many pass a rung. Only fully trained candidates
// become parents, and at first there are few.
const earlyGenerations = 6

// evaluate trains each candidate by a copy of task, and sets its result.
func (s *search) evaluate(ctx context.Context, candidates []*Candidate, task Task) error {
	if len(candidates) == 0 {
		return nil
	}
	var tasks []Task
	waiting := map[string]*Candidate{}
	for _, c := range candidates {
		task.ID, task.Seed = c.Genome().identify(s.cfg.Seed)
		task.Architecture, task.Training, task.FLOPs = c.Architecture, c.Training, c.Architecture.FLOPs(s.cfg.Side)
		if task.Trial {
			task.ID += fmt.Sprint("-", task.Epochs)
		}
		tasks, waiting[task.ID] = append(tasks, task), c
	}
	err := s.evaluator.Evaluate(ctx, tasks, func(scored Task, result Result) error {
		c, ok := waiting[scored.ID]
		if !ok {
			return fmt.Errorf("the evaluator scored candidate %q, which was not waiting for a score", scored.ID)
		}
		delete(waiting, scored.ID)
		result.Seconds += c.Seconds
		if c.Result = result.checked(); task.Trial && c.tier() >= 0 {
			c.Status = Stopped
			c.Trials = append(c.Trials, Trial{task.Epochs, c.Loss})
		}
		return nil
	})
	if err == nil && len(waiting) > 0 {
		return fmt.Errorf("the evaluator left %d of %d candidates unscored", len(waiting), len(tasks))
	}
	return err
}
