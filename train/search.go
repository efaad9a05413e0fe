package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/deepbf/deepbf/evolve"
)

// searchRecord is history.json.
type searchRecord struct {
	History *evolve.History `json:"history"`
	// Seconds is the search's wall-clock time, over all the calls that it took.
	Seconds float64 `json:"seconds"`
}

var errTimeLimit = errors.New("the time limit")

// searcher runs the genetic search over a run's journal.
type searcher struct {
	cfg     Config
	problem *problem
	start   time.Time
	// stored is what history.json held at the start.
	stored searchRecord

	evaluator evolve.Evaluator
	close     func() error

	// scored is closed once some candidate is good enough to end the run with.
	scored     chan struct{}
	markScored func()
	finished   int                // generations
	pending    []evolve.Candidate // scored in the generation after them
	best       float64
	// marks holds the time at the end of each generation that was not replayed.
	marks []time.Time
}

// search returns the history, and whether the time limit ended it.
func search(ctx context.Context, cfg Config, p *problem) (record searchRecord, timedOut bool, err error) {
	s := &searcher{cfg: cfg, problem: p, start: time.Now(), scored: make(chan struct{}), close: func() error { return nil }}
	s.markScored = sync.OnceFunc(func() { close(s.scored) })
	if err := readSealed(s.path(), &s.stored); err != nil && !errors.Is(err, fs.ErrNotExist) {
		cfg.notice(fmt.Sprintf("%v; rebuilding it from the candidates", err))
	}
	j, err := openJournal(runFile(cfg.Dir, journalFile))
	if err != nil {
		return record, false, err
	}
	defer func() { err = errors.Join(err, s.close(), j.file.Close()) }()
	if len(j.results) > 0 {
		cfg.notice(fmt.Sprintf("continuing %s: %d candidates are already scored", cfg.Dir, len(j.results)))
	}
	j.train = func(limited context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
		if err := s.connect(ctx); err != nil {
			return err
		}
		return s.train(limited, tasks, done)
	}
	// Replaying the journal does not count against the time limit.
	history, err := evolve.Search(ctx, cfg.Settings.Search, watched{j, s.noteResult}, s.noteGeneration)
	if timedOut = errors.Is(err, errTimeLimit); timedOut {
		history = cmp.Or(history, &evolve.History{})
		slices.SortFunc(s.pending, func(a, b evolve.Candidate) int { return cmp.Compare(a.ID, b.ID) })
		history.Candidates = append(history.Candidates, s.pending...)
	} else if err != nil {
		return record, false, err
	}
	record = s.record(history)
	return record, timedOut, writeSealed(s.path(), record)
}

func (s *searcher) path() string { return runFile(s.cfg.Dir, historyFile) }

func (s *searcher) record(history *evolve.History) searchRecord {
	record := searchRecord{History: history, Seconds: s.stored.Seconds}
	if len(s.marks) > 0 {
		record.Seconds += time.Since(s.marks[0]).Seconds()
	}
	return record
}

// connect starts the evaluator when the first candidate needs it.
func (s *searcher) connect(ctx context.Context) error {
	if s.evaluator != nil {
		return nil
	}
	s.marks = []time.Time{time.Now()}
	if s.cfg.Evaluator == nil {
		s.evaluator = evolve.Local(s.cfg.Workers, s.problem.trainCandidate)
		return nil
	}
	payload, err := seal(s.problem)
	if err != nil {
		return err
	}
	evaluator, stop, err := s.cfg.Evaluator(ctx, payload, s.problem.trainCandidate)
	if err == nil {
		s.evaluator, s.close = evaluator, stop
	}
	return err
}

// train scores one generation's new candidates, within the time limit.
func (s *searcher) train(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if s.cfg.TimeLimit > 0 {
		timer := time.AfterFunc(s.cfg.TimeLimit-time.Since(s.start), func() {
			select {
			case <-s.scored:
				cancel(errTimeLimit)
			case <-ctx.Done():
			}
		})
		defer timer.Stop()
	}
	count := 0
	err := s.evaluator.Evaluate(ctx, tasks, func(task evolve.Task, result evolve.Result) error {
		err := done(task, result)
		count++
		s.report(float64(count) / float64(len(tasks)+1))
		return err
	})
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	s.marks = append(s.marks, time.Now())
	return err
}

func (s *searcher) noteResult(task evolve.Task, result evolve.Result) {
	s.pending = append(s.pending, evolve.Candidate{
		ID: task.ID, Architecture: task.Architecture, Parameters: task.Architecture.Parameters(s.problem.Side),
		Generation: s.finished + 1, Result: result,
	})
	if result.Status == evolve.Trained {
		s.best = max(s.best, result.Fitness)
		s.markScored()
	}
}

func (s *searcher) noteGeneration(history *evolve.History) error {
	s.finished, s.pending = len(history.Generations), nil
	if s.stored.History != nil && s.finished <= len(s.stored.History.Generations) {
		return nil
	}
	s.report(0)
	return writeSealed(s.path(), s.record(history))
}

// report tells the progress, with a share of the next generation done.
func (s *searcher) report(share float64) {
	p := Progress{Stage: Searching, Done: float64(s.finished) + share, Total: s.cfg.Settings.Search.Generations, Best: s.best}
	// The pace changes as the population does, so only the last generations count.
	const window = 5
	if recent := s.marks[max(len(s.marks)-1-window, 0):]; len(recent) > 0 {
		if span := float64(len(recent)-1) + share; span > 0 {
			left := float64(time.Since(recent[0])) / span * (float64(p.Total) - p.Done)
			p.Left = time.Duration(min(left, math.MaxInt64/2))
		}
	}
	if s.cfg.TimeLimit > 0 {
		p.Left = min(p.Left, max(s.cfg.TimeLimit-time.Since(s.start), 0))
	}
	s.cfg.progress(p)
}

// watched is an Evaluator that shows each result to a function.
type watched struct {
	evolve.Evaluator
	see func(evolve.Task, evolve.Result)
}

func (w watched) Evaluate(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	return w.Evaluator.Evaluate(ctx, tasks, func(task evolve.Task, result evolve.Result) error {
		w.see(task, result)
		return done(task, result)
	})
}
