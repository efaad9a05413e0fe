package train

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
)

// Run is what a run directory held when it was opened.
type Run struct {
	Dir      string         `json:"dir"`
	Settings Settings       `json:"settings"`
	Command  string         `json:"command"`
	Files    []dataset.File `json:"files"`
	// Notices come from reading the files. Warnings say why the figures may not
	// carry over to other URLs.
	Notices  []string `json:"notices"`
	Warnings []string `json:"warnings"`
	// History is empty in a run with a fixed architecture.
	evolve.History
	// SearchSeconds is the wall-clock time that the search has taken.
	SearchSeconds float64 `json:"search_seconds"`
	// Finished is false while the run is in progress or interrupted. Result is
	// then nil, or that of a shorter search.
	Finished bool    `json:"finished"`
	Result   *Result `json:"result"`

	start        startRecord
	bundleSHA256 string
}

// Result is a run's winner and its figures.
type Result struct {
	Winner    Finalist   `json:"winner"`
	Finalists []Finalist `json:"finalists"`
	// TimedOut says that the time limit ended the search.
	TimedOut   bool           `json:"timed_out"`
	Train      metrics.Report `json:"train"`
	Validation metrics.Report `json:"validation"`
	// Evaluation is that of the test rows.
	Evaluation
	Filters export.Filters `json:"filters"`
}

// resultRecord is result.json.
type resultRecord struct {
	Result
	// Generations is the number that was asked for, or 0 once the search has gone on.
	Generations  int    `json:"generations"`
	BundleSHA256 string `json:"bundle_sha256"`
}

// ErrNotRun says that a path is no run directory.
var ErrNotRun = errors.New("not a run directory")

// Open reads a run directory. Another process may be training in it.
func Open(dir string) (*Run, error) {
	var start startRecord
	if err := readSealed(runFile(dir, startFile), &start); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, fmt.Errorf("%s: %w: it has no %s", dir, ErrNotRun, startFile)
	} else if err != nil {
		return nil, err
	}
	run := &Run{
		Dir: dir, Settings: start.Settings, Command: start.Command, Files: start.Files,
		Notices: start.Notices, Warnings: start.Warnings, start: start,
		History: evolve.History{Generations: []evolve.Generation{}, Candidates: []evolve.Candidate{}},
	}
	// The result is read first: a history is then never older than it.
	var result resultRecord
	if err := readSealed(runFile(dir, resultFile), &result); err == nil {
		run.Result, run.bundleSHA256 = &result.Result, result.BundleSHA256
		run.Finished = result.Generations == start.Settings.Search.Generations
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, repairable(err)
	}
	search := searchRecord{History: &run.History}
	if err := readSealed(runFile(dir, historyFile), &search); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, repairable(err)
	}
	run.SearchSeconds = search.Seconds
	return run, nil
}

// repairable adds the mend to an error about a file that Train can write again.
func repairable(err error) error {
	if errors.Is(err, errNewerFormat) {
		return err
	}
	return fmt.Errorf("%w; the run's train command writes it again", err)
}

// Ranked returns every candidate: first the fully trained, then the rest, each
// by falling fitness.
func (r *Run) Ranked() []evolve.Candidate {
	rank := func(c evolve.Candidate) float64 {
		if c.Status == evolve.Trained {
			return c.Fitness + 2
		}
		return c.Fitness
	}
	return slices.SortedStableFunc(slices.Values(r.Candidates), func(a, b evolve.Candidate) int { return cmp.Compare(rank(b), rank(a)) })
}

// BundlePath returns where the run keeps its winner's bundle.
func (r *Run) BundlePath() string { return runFile(r.Dir, bundleFile) }

// Bundle opens the winner's bundle, and checks that the run's figures are its own.
func (r *Run) Bundle() (*export.Bundle, error) {
	if r.Result == nil {
		return nil, fmt.Errorf("%s has no winner yet: wait for its train command, or repeat that to continue", r.Dir)
	}
	bundle, err := export.Open(r.BundlePath())
	if err == nil && bundle.Digest() != r.bundleSHA256 {
		err = fmt.Errorf("%s is not the bundle that the run's figures belong to", r.BundlePath())
	}
	if err != nil {
		return nil, repairable(err)
	}
	return bundle, nil
}

func (r *Run) corpus() (*corpus, error) {
	return readCorpus(runFile(r.Dir, recordsFile), r.start.RecordsSHA256)
}
