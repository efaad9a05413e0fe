// Package search is the third stage of a run: the genetic algorithm, over a
// journal that lets it continue where it stopped.
package search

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
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Options steers one call of [Run].
type Options struct {
	Dir    store.Dir
	Config evolve.Config
	// FirstRelease says that the run began before results recorded their origin.
	FirstRelease bool
	// TimeLimit ends the search once some candidate is trained. Zero means no limit.
	TimeLimit time.Duration
	// Connect returns what scores the candidates. It is called when the first needs it.
	Connect func(ctx context.Context) (e evolve.Evaluator, close func() error, err error)
	// Progress gets the generations done, the best fitness, and the time left or 0.
	Progress func(done float64, total int, best float64, left time.Duration)
	Notice   func(message string)
}

const historyVersion = 1

// Record is history.json.
type Record struct {
	History *evolve.History `json:"history"`
	// Seconds is the search's wall-clock time, over all the calls that it took.
	Seconds float64 `json:"seconds"`
}

// Read reads a run's history into record. The error matches fs.ErrNotExist if there is none.
func Read(dir store.Dir, record *Record) error {
	return store.Read(dir.Path(store.HistoryFile), historyVersion, record)
}

var errTimeLimit = errors.New("the time limit")

// searcher runs the genetic search over a run's journal.
type searcher struct {
	opts  Options
	start time.Time
	// stored is what history.json held at the start.
	stored Record

	evaluator evolve.Evaluator
	close     func() error

	// scored is closed once some candidate is good enough to end the run with.
	scored     chan struct{}
	markScored func()
	finished   int                // generations
	pending    []evolve.Candidate // scored in the generation after them
	share      float64            // of that generation, that is done
	best       float64
	// times holds when training began, and when each generation since has ended.
	times []time.Time
}

// Run returns the history, and whether the time limit ended it.
func Run(ctx context.Context, c Candidates, opts Options) (record Record, timedOut bool, err error) {
	s := &searcher{opts: opts, start: time.Now(), scored: make(chan struct{}), close: func() error { return nil }}
	s.markScored = sync.OnceFunc(func() { close(s.scored) })
	if err := Read(opts.Dir, &s.stored); errors.Is(err, store.ErrNewer) {
		return record, false, err
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		opts.Notice(fmt.Sprintf("%v; rebuilding it from the candidates", err))
	}
	j, err := openJournal(opts.Dir.Path(store.JournalFile))
	if err != nil {
		return record, false, err
	}
	defer func() { err = errors.Join(err, s.close(), j.file.Close()) }()
	if scored := j.candidates(); scored > 0 {
		opts.Notice(fmt.Sprintf("continuing %s: %d candidates are already scored", opts.Dir, scored))
	}
	origin := c.Problem.Origin()
	j.originOf = func(task evolve.Task) fit.Origin {
		origin := origin.With(c.Recipe.For(task.Training), task.Epochs)
		origin.Rows = task.Rows
		return origin
	}
	j.firstRelease = opts.FirstRelease
	j.train = func(limited context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
		if err := s.connect(ctx); err != nil {
			return err
		}
		return s.train(limited, tasks, done)
	}
	// Replaying the journal does not count against the time limit.
	history, err := evolve.Search(ctx, opts.Config, watched{j, s.noteResult}, s.noteGeneration)
	if timedOut = errors.Is(err, errTimeLimit); timedOut {
		history = cmp.Or(history, &evolve.History{})
		slices.SortFunc(s.pending, func(a, b evolve.Candidate) int { return cmp.Compare(a.ID, b.ID) })
		history.Candidates = append(history.Candidates, s.pending...)
	} else if err != nil {
		return record, false, err
	}
	record = s.record(history)
	return record, timedOut, s.save(record)
}

func (s *searcher) save(record Record) error {
	return store.Write(s.opts.Dir.Path(store.HistoryFile), historyVersion, record)
}

func (s *searcher) record(history *evolve.History) Record {
	record := Record{History: history, Seconds: s.stored.Seconds}
	if len(s.times) > 0 {
		record.Seconds += time.Since(s.times[0]).Seconds()
	}
	return record
}

// connect starts the evaluator when the first candidate needs it.
func (s *searcher) connect(ctx context.Context) error {
	if s.evaluator != nil {
		return nil
	}
	s.times = []time.Time{time.Now()}
	if s.stored.History != nil && s.finished < len(s.stored.History.Generations) {
		s.opts.Notice(fmt.Sprintf("searching again from generation %d: some of its scores are missing, or came from a bug, another recipe or other rows", s.finished+1))
		s.stored.History = nil
	}
	evaluator, stop, err := s.opts.Connect(ctx)
	if err == nil {
		s.evaluator, s.close = evaluator, stop
	}
	return err
}

// train scores one generation's new candidates, within the time limit.
func (s *searcher) train(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if s.opts.TimeLimit > 0 {
		timer := time.AfterFunc(s.opts.TimeLimit-time.Since(s.start), func() {
			select {
			case <-s.scored:
				cancel(errTimeLimit)
			case <-ctx.Done():
			}
		})
		defer timer.Stop()
	}
	count, before, weight := 0, s.share, 1-s.share
	if tasks[0].Trial { // of which more rounds follow
		weight /= 2
	}
	err := s.evaluator.Evaluate(ctx, tasks, func(task evolve.Task, result evolve.Result) error {
		err := done(task, result)
		count++
		s.share = before + weight*float64(count)/float64(len(tasks)+1)
		s.report(s.share)
		return err
	})
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if !tasks[0].Trial {
		s.times = append(s.times, time.Now())
	}
	return err
}

func (s *searcher) noteResult(task evolve.Task, result evolve.Result) {
	if task.Trial {
		return
	}
	s.pending = append(s.pending, evolve.Candidate{
		ID: task.ID, Architecture: task.Architecture, Parameters: task.Architecture.Parameters(s.opts.Config.Side),
		Training: task.Training, Generation: s.finished + 1, Result: result,
	})
	if result.Status == evolve.Trained {
		s.best = max(s.best, result.Fitness)
		s.markScored()
	}
}

func (s *searcher) noteGeneration(history *evolve.History) error {
	s.finished, s.pending, s.share = len(history.Generations), nil, 0
	if s.stored.History != nil && s.finished <= len(s.stored.History.Generations) {
		return nil
	}
	s.report(0)
	return s.save(s.record(history))
}

// report tells the progress, with a share of the next generation done.
func (s *searcher) report(share float64) {
	done, total := float64(s.finished)+share, s.opts.Config.Generations
	var left time.Duration
	// The pace changes as the population does, so only the last generations count.
	const window = 5
	if recent := s.times[max(len(s.times)-1-window, 0):]; len(recent) > 0 {
		if span := float64(len(recent)-1) + share; span > 0 {
			estimate := float64(time.Since(recent[0])) / span * (float64(total) - done)
			left = time.Duration(min(estimate, math.MaxInt64/2))
		}
	}
	if s.opts.TimeLimit > 0 {
		left = min(left, max(s.opts.TimeLimit-time.Since(s.start), 0))
	}
	s.opts.Progress(done, total, s.best, left)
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
