package train

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/deepbf/deepbf/evolve"
)

// journalEntry is one line of the journal: a candidate and how it scored.
type journalEntry struct {
	ID           string        `json:"id"`
	Architecture string        `json:"architecture"`
	Result       evolve.Result `json:"result"`
}

// journal is an Evaluator that answers from a file what was scored before, and
// appends what its trainer scores now. The search is a pure function of these
// results, so running it again over the journal is all that resuming takes.
type journal struct {
	file    *os.File
	results map[string]evolve.Result
	// train scores the tasks that the file lacks.
	train func(context.Context, []evolve.Task, func(evolve.Task, evolve.Result) error) error
}

func openJournal(path string) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, results: map[string]evolve.Result{}}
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
		if err := unseal(line, &entry); err == nil {
			j.results[entry.ID] = entry.Result
		} else if errors.Is(err, errNewerFormat) {
			return err
		}
	}
	if err := j.file.Truncate(int64(len(text))); err != nil {
		return err
	}
	_, err = j.file.Seek(int64(len(text)), io.SeekStart)
	return err
}

func (j *journal) Evaluate(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	var missing []evolve.Task
	for _, task := range tasks {
		result, scored := j.results[task.ID]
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
		line, err := seal(journalEntry{task.ID, task.Architecture.String(), result})
		if err != nil {
			return err
		}
		if _, err := j.file.Write(line); err != nil {
			return fmt.Errorf("saving a candidate: %w", err)
		}
		j.results[task.ID] = result
		return done(task, result)
	})
	return errors.Join(err, j.file.Sync())
}
