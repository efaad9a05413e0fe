package evolve

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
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
		s.population = survivors(s.population, offspring, s.cfg, s.breeder.random)
	}
	s.history.Generations = append(s.history.Generations, summarise(len(s.history.Generations)+1, s.population, born))
	return nil
}

// breed returns the IDs of a generation's offspring, and the genomes among them
// that are new.
func (s *search) breed() (ids []string, born []Candidate) {
	var litter []genome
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
func (s *search) litter() []genome {
	if s.cfg.Random || !slices.ContainsFunc(s.population, func(c Candidate) bool { return c.Status == Trained }) {
		return []genome{s.breeder.draw()}
	}
	parent := func() genome { return tournament(s.population, s.cfg.Slack, s.breeder.random).Architecture.Layers }
	children := s.breeder.mate(parent(), parent())
	return children[:]
}

// candidate has no result yet, unless the genome is too large to train.
func (s *search) candidate(g genome) Candidate {
	a := model.Architecture{Layers: g, BatchNorm: s.cfg.Space.BatchNorm, CReLU: s.cfg.Space.CReLU}
	c := Candidate{Architecture: a, Parameters: a.Parameters(s.cfg.Side), Generation: len(s.history.Generations) + 1}
	c.ID, _ = identify(s.cfg.Seed, a)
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

// identify derives a genome's ID and training seed.
func identify(searchSeed uint64, a model.Architecture) (id string, seed uint64) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", searchSeed, a))
	return hex.EncodeToString(sum[:6]), binary.LittleEndian.Uint64(sum[8:])
}

// score fills in the results that born lacks.
func (s *search) score(ctx context.Context, born []Candidate) error {
	var limits []float64
	if s.cfg.EarlyStop {
		limits = s.history.cutoffs(s.cfg.Epochs)
	}
	var tasks []Task
	waiting := map[string]*Candidate{}
	for i, c := range born {
		if c.Status == "" {
			_, seed := identify(s.cfg.Seed, c.Architecture)
			tasks = append(tasks, Task{c.ID, c.Architecture, seed, s.cfg.Epochs, limits, c.Architecture.FLOPs(s.cfg.Side)})
			waiting[c.ID] = &born[i]
		}
	}
	if len(tasks) == 0 {
		return nil
	}
	err := s.evaluator.Evaluate(ctx, tasks, func(task Task, result Result) error {
		c, ok := waiting[task.ID]
		if !ok {
			return fmt.Errorf("the evaluator scored candidate %q, which was not waiting for a score", task.ID)
		}
		c.Result = result.checked()
		delete(waiting, task.ID)
		return nil
	})
	if err == nil && len(waiting) > 0 {
		return fmt.Errorf("the evaluator left %d of %d candidates unscored", len(waiting), len(tasks))
	}
	return err
}
