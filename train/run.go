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
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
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
	// Mistakes holds the test rows on which the model is most confidently wrong:
	// false blocks, then misses. The first release recorded neither it nor Importance.
	Mistakes   []Prediction `json:"mistakes,omitempty"`
	Importance *Importance  `json:"importance,omitempty"`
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
	files := store.Dir(dir)
	start, err := readStart(files)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, fmt.Errorf("%s: %w: it has no %s", dir, ErrNotRun, store.StartFile)
	} else if err != nil {
		return nil, err
	}
	run := &Run{
		Dir: dir, Settings: start.Settings, Command: start.Command, Files: start.Files,
		Notices: start.Notices, Warnings: start.Warnings, start: start,
		History: evolve.History{Generations: []evolve.Generation{}, Candidates: []evolve.Candidate{}},
	}
	if _, err := recordedPreset(start.Settings.Preset, start.Settings.Revision); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	// The result is read first: a history is then never older than it.
	var result resultRecord
	if err := store.Read(files.Path(store.ResultFile), resultVersion, &result); err == nil {
		run.Result, run.bundleSHA256 = &result.Result, result.BundleSHA256
		run.Finished = result.Generations == start.Settings.Search.Generations
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, store.Repairable(err)
	}
	history := search.Record{History: &run.History}
	if err := search.Read(files, &history); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, store.Repairable(err)
	}
	run.SearchSeconds = history.Seconds
	return run, nil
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

// SplitName says how the rows were dealt, such as "split by site".
func (r *Run) SplitName() string {
	name := "split by " + r.Settings.SplitBy
	switch given := r.start.Given; {
	case given.Validation > 0 && given.Test > 0:
		return "given validation and test rows"
	case given.Validation > 0:
		return name + " with given validation rows"
	case given.Test > 0:
		return name + " with given test rows"
	}
	return name
}

// Synthetic reports whether the run's data is [dataset.Synthetic], so that its
// figures say nothing of real URLs.
func (r *Run) Synthetic() bool { return isSynthetic(r.Files) }

func isSynthetic(files []dataset.File) bool { return len(files) == 1 && files[0].Format == "synthetic" }

// FitnessName says what the run's fitness measures, such as "validation accuracy".
func (r *Run) FitnessName() string { return "validation " + cmp.Or(r.preset().fitness.Name, "fitness") }

func (r *Run) preset() preset {
	p, _ := findPreset(r.Settings.Preset, r.Settings.Revision) // Open has checked it
	return p
}

// Paths returns the files that hold the run, whether they exist yet or not.
func (r *Run) Paths() []string { return store.Dir(r.Dir).Paths() }

// BundlePath returns where the run keeps its winner's bundle.
func (r *Run) BundlePath() string { return store.Dir(r.Dir).Path(store.BundleFile) }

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
		return nil, store.Repairable(err)
	}
	return bundle, nil
}

func (r *Run) corpus() (*split.Corpus, error) {
	return split.Read(store.Dir(r.Dir).Path(store.RecordsFile), r.start.RecordsSHA256, r.start.Versions)
}
