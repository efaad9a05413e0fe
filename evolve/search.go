package evolve

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// maxRedraws bounds the attempts to replace a genome that is too large or was
// seen before. After them the genome stands.
const maxRedraws = 200

// Search runs the genetic algorithm, and calls observe, if not nil, after each
// generation. A search of n generations is the beginning of any longer one. On
// an error it also returns the generations that had finished.
func Search(ctx context.Context, cfg Config, e Evaluator, observe func(*History) error) (*History, error) {
	history := new(History)
	if err := cfg.Validate(); err != nil {
		return history, err
	}
	s := &search{
		cfg: cfg, evaluator: e, history: history, seen: map[string]int{},
		breeder: newBreeder(cfg.Space, cfg.Side, rand.New(rand.NewPCG(cfg.Seed, 0x65766f6c7665))),
	}
	for len(history.Generations) < cfg.Generations && !history.stalled(cfg.Plateau) {
		if err := s.advance(ctx); err != nil {
			return history, err
		}
		if observe == nil {
			continue
		}
		if err := observe(history); err != nil {
			return history, err
		}
	}
	return history, nil
}

type search struct {
	cfg       Config
	evaluator Evaluator
	breeder   breeder
	history   *History
	// seen maps a genome's ID to its place in history.Candidates.
	seen       map[string]int
	population []Candidate
}

// advance adds one generation to the history, or nothing on an error.
func (s *search) advance(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ids, born := s.breed()
	if err := s.score(ctx, born); err != nil {
		return err
	}
	s.history.Candidates = append(s.history.Candidates, born...)
	offspring := make([]Candidate, len(ids))
	for i, id := range ids {
		offspring[i] = s.history.Candidates[s.seen[id]]
	}
	if s.population == nil {
		s.population = offspring
	} else {
		s.population = survivorsByNiche(s.population, offspring, s.cfg, s.breeder.random)
	}
	s.history.Generations = append(s.history.Generations, summarise(len(s.history.Generations)+1, s.population, born))
	return nil
}

// breed returns the IDs of a generation's offspring, and the genomes among them
// that are new.
func (s *search) breed() (ids []string, born []Candidate) {
	var litter []Genome
	for redraws := 0; len(ids) < s.cfg.Population; {
		if len(litter) == 0 {
			litter = s.litter()
		}
		c := s.candidate(litter[0])
		litter = litter[1:]
		_, repeated := s.seen[c.ID]
		if (c.Status == TooLarge || repeated && s.cfg.Distinct) && redraws < maxRedraws {
			redraws++
			continue
		}
		ids, redraws = append(ids, c.ID), 0
		if !repeated {
			s.seen[c.ID] = len(s.history.Candidates) + len(born)
			born = append(born, c)
		}
	}
	return ids, born
}

// litter returns the children of two tournament winners, or a random genome
// where there is nothing to breed from.
func (s *search) litter() []Genome {
	if s.cfg.Random || !slices.ContainsFunc(s.population, isTrained) {
		return []Genome{s.breeder.drawGenome()}
	}
	pool := s.population
	if parts := s.cfg.byNiche(pool); len(parts) > 1 {
		pool = parts[s.breeder.random.IntN(len(parts))]
	}
	parent := func() Genome { return tournament(pool, s.cfg.Slack, s.breeder.random).Genome() }
	return s.breeder.breed(parent(), parent(), s.cfg.Creep)
}

// candidate has no result yet, unless the genome is too large to train.
func (s *search) candidate(g Genome) Candidate {
	a := g.Architecture
	c := Candidate{Architecture: a, Training: g.Training, Parameters: a.Parameters(s.cfg.Side), Generation: len(s.history.Generations) + 1}
	c.ID, _ = g.identify(s.cfg.Seed)
	if err := s.cfg.admits(a); err != nil {
		c.Result = Result{Status: TooLarge, Reason: err.Error()}
	}
	return c
}

// admits reports the limit that an architecture exceeds.
func (c Config) admits(a model.Architecture) error {
	if n := a.Parameters(c.Side); c.MaxParameters > 0 && n > c.MaxParameters {
		return fmt.Errorf("%d parameters are over the limit of %d", n, c.MaxParameters)
	}
	limit := c.MaxFLOPs * max(float64(c.Side*c.Side)/(usualSide*usualSide), 1)
	if cost := a.FLOPs(c.Side); limit > 0 && cost > limit {
		return fmt.Errorf("%.0f operations a sample are over the limit of %.0f", cost, limit)
	}
	// The layers are in order and fit the grid, so this leaves the model's own size limits.
	return a.Validate(c.Side)
}
