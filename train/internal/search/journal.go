package search

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/store"
)

// journalVersion is the format of a line of the journal.
const journalVersion = 1

// journalEntry is one line of the journal: a candidate and how it scored.
type journalEntry struct {
	ID           string        `json:"id"`
	Architecture string        `json:"architecture"`
	Result       evolve.Result `json:"result"`
	// Origin is zero in the first release's lines.
	Origin fit.Origin `json:"origin,omitzero"`
}

// trial is a candidate with what it is trained by.
type trial struct {
	id     string
	origin fit.Origin
}

// panicked reports whether a result comes from a bug, and so says nothing of its candidate.
func panicked(r evolve.Result) bool {
	return r.Status == evolve.Failed && strings.HasPrefix(r.Reason, "internal error")
}

// journal is an Evaluator that answers from a file what was scored before, and
// appends what its trainer scores now. The search is a pure function of these
// results, so running it again over the journal is all that resuming takes.
type journal struct {
	file    *os.File
	results map[trial]evolve.Result
	// originOf says what would train a task now. With firstRelease, the lines that
	// have no origin are known to have that one.
	originOf     func(evolve.Task) fit.Origin
	firstRelease bool
	// train scores the tasks that the file lacks.
	train func(context.Context, []evolve.Task, func(evolve.Task, evolve.Result) error) error
}

func openJournal(path string) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, results: map[trial]evolve.Result{}}
	if err := j.load(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return j, nil
}

// load reads the results, and cuts off a last line that a crash or a full disk
// left unfinished. A damaged line elsewhere only costs training it again.
func (j *journal) load() error {
	text, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	for line := range bytes.Lines(text) {
		var entry journalEntry
		if err := store.Unseal(line, journalVersion, &entry); err == nil && !panicked(entry.Result) {
			j.results[trial{entry.ID, entry.Origin}] = entry.Result
		} else if errors.Is(err, store.ErrNewer) {
			return err
		}
	}
	if err := j.file.Truncate(int64(len(text))); err != nil {
		return err
	}
	_, err = j.file.Seek(int64(len(text)), io.SeekStart)
	return err
}

// candidates counts the genomes that have some result.
func (j *journal) candidates() int {
	ids := map[string]bool{}
	for t := range j.results {
		id, _, _ := strings.Cut(t.id, "-") // after which a rung names its epochs
		ids[id] = true
	}
	return len(ids)
}

func (j *journal) Evaluate(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	var missing []evolve.Task
	for _, task := range tasks {
		result, scored := j.results[trial{task.ID, j.originOf(task)}]
		if !scored && j.firstRelease {
			result, scored = j.results[trial{id: task.ID}]
		}
		if !scored {
			missing = append(missing, task)
		} else if err := done(task, result); err != nil {
			return err
		}
	}
	if len(missing) == 0 {
		return nil
	}
	err := j.train(ctx, missing, func(task evolve.Task, result evolve.Result) error {
		if panicked(result) {
			return fmt.Errorf("training candidate %s, %s, met a bug in deepbf; please report it, and the run continues once it is mended: %s",
				task.ID, task.Architecture, result.Reason)
		}
		origin := j.originOf(task)
		line, err := store.Seal(journalVersion, journalEntry{task.ID, task.Architecture.String(), result, origin})
		if err != nil {
			return err
		}
		if _, err := j.file.Write(line); err != nil {
			return fmt.Errorf("saving a candidate: %w", err)
		}
		j.results[trial{task.ID, origin}] = result
		return done(task, result)
	})
	return errors.Join(err, j.file.Sync())
}
