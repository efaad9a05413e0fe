package train

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/deepbf/deepbf/dataset"
)

// The files of a run directory.
const (
	startFile       = "run.json"
	splitFile       = "split.csv"
	recordsFile     = "records.jsonl.gz"
	journalFile     = "candidates.jsonl"
	historyFile     = "history.json"
	finalistsFolder = "finalists"
	resultFile      = "result.json"
	bundleFile      = "model.bundle"
	lockFile        = "lock"
)

var runFiles = []string{startFile, splitFile, recordsFile, journalFile, historyFile, finalistsFolder, resultFile, bundleFile}

func runFile(dir, name string) string { return filepath.Join(dir, name) }

// startRecord is run.json: what a run was started with.
type startRecord struct {
	Settings Settings       `json:"settings"`
	Command  string         `json:"command"`
	Files    []dataset.File `json:"files"`
	// RecordsSHA256 is the digest of the lines in records.jsonl.gz.
	RecordsSHA256 string   `json:"records_sha256"`
	Notices       []string `json:"notices"`
	Warnings      []string `json:"warnings"`
}

// defaultDir names a run after what fixes it, so that the same command finds it
// again, with more generations too.
func defaultDir(start startRecord) (string, error) {
	start.Settings.Search.Generations = 0
	settings, err := json.Marshal(start.Settings)
	digest := sha256.Sum256(append(settings, start.RecordsSHA256...))
	return filepath.Join("runs", fmt.Sprintf("%s-%x", start.Settings.Preset, digest[:4])), err
}

// lockDir makes the run directory and keeps other processes out of it. The
// system lifts the lock when the process dies.
func lockDir(dir string) (unlock func() error, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("making the run directory: %w", err)
	}
	lock := flock.New(runFile(dir, lockFile), flock.SetPermissions(0o644))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking %s: %w", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is in use: another process is training in it; wait for that one, or choose another directory", dir)
	}
	return lock.Unlock, nil
}

// admit checks that a locked directory is new, or holds a run that start continues.
func admit(dir string, start startRecord) error {
	var stored startRecord
	switch err := readSealed(runFile(dir, startFile), &stored); {
	case errors.Is(err, fs.ErrNotExist):
		for _, name := range runFiles {
			if _, err := os.Lstat(runFile(dir, name)); err == nil {
				return fmt.Errorf("%s is not a run directory (it has no %s), and its %s would be overwritten: choose another", dir, startFile, name)
			}
		}
		return nil
	case err != nil:
		return err
	}
	if err := start.continues(stored, finishedGenerations(dir)); err != nil {
		return fmt.Errorf("cannot continue the run in %s: %w; repeat its command, or choose another directory", dir, err)
	}
	removeLeftovers(dir)
	removeLeftovers(runFile(dir, finalistsFolder))
	return nil
}

func (s startRecord) continues(stored startRecord, finished int) error {
	// Other columns give another side, and that is a matter of the data.
	s.Settings.Search.Side = stored.Settings.Search.Side
	if err := s.Settings.continues(stored.Settings); err != nil {
		return err
	}
	if s.RecordsSHA256 != stored.RecordsSHA256 {
		return fmt.Errorf("it was started with different data (%s; now %s)", describeFiles(stored.Files), describeFiles(s.Files))
	}
	if asked := s.Settings.Search.Generations; asked < finished {
		return fmt.Errorf("it has finished %d generations, more than the %d asked for", finished, asked)
	}
	return nil
}

func describeFiles(files []dataset.File) string {
	const shown = 3
	var names []string
	for _, file := range files[:min(len(files), shown)] {
		names = append(names, fmt.Sprintf("%q with SHA-256 %.8s", file.Name, file.SHA256))
	}
	if len(files) > shown {
		names = append(names, fmt.Sprintf("%d more files", len(files)-shown))
	}
	return strings.Join(names, ", ")
}

func finishedGenerations(dir string) int {
	var record searchRecord
	if readSealed(runFile(dir, historyFile), &record) != nil || record.History == nil {
		return 0
	}
	return len(record.History.Generations)
}

// reopen marks a run that its time limit ended as in progress again. Its result
// stays usable until the search brings another.
func reopen(dir string) error {
	var result resultRecord
	if readSealed(runFile(dir, resultFile), &result) != nil || !result.TimedOut {
		return nil
	}
	result.Generations = 0
	return writeSealed(runFile(dir, resultFile), result)
}

// removeLeftovers removes the half-written files of a process that was killed.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir) // a leftover that stays does no harm
	for _, entry := range entries {
		rest, temporary := strings.CutPrefix(entry.Name(), ".tmp-")
		ours := filepath.Base(dir) == finalistsFolder
		for _, name := range runFiles {
			ours = ours || strings.HasPrefix(rest, name)
		}
		if temporary && ours {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// Paths returns the files that hold the run, whether they exist yet or not.
func (r *Run) Paths() []string {
	var paths []string
	for _, name := range runFiles {
		paths = append(paths, runFile(r.Dir, name))
	}
	return paths
}
