// Package store keeps a run's directory: the names of its files, its lock, and
// the envelope that gives each file a format version of its own and a checksum.
// What a file holds, and which version that is, belongs to the code that writes it.
package store

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"
)

// The files of a run directory.
const (
	StartFile       = "run.json"
	SplitFile       = "split.csv"
	RecordsFile     = "records.jsonl.gz"
	InputsFolder    = "inputs"
	JournalFile     = "candidates.jsonl"
	HistoryFile     = "history.json"
	FinalistsFolder = "finalists"
	ResultFile      = "result.json"
	BundleFile      = "model.bundle"
	LockFile        = "lock"

	ReportFile  = "report.html"
	PlotsFolder = "plots"
)

// runFiles hold the run. The report is only drawn from them.
var runFiles = []string{StartFile, SplitFile, RecordsFile, InputsFolder, JournalFile, HistoryFile, FinalistsFolder, ResultFile, BundleFile}

// Dir is a run directory.
type Dir string

// Path returns the path of a file in the directory.
func (d Dir) Path(name string) string { return filepath.Join(string(d), name) }

// Paths returns the files that hold the run, whether they exist yet or not.
func (d Dir) Paths() (paths []string) {
	for _, name := range runFiles {
		paths = append(paths, d.Path(name))
	}
	return paths
}

// Lock makes the directory and keeps other processes out of it. The system lifts
// the lock when the process dies.
func (d Dir) Lock() (unlock func() error, err error) {
	if err := os.MkdirAll(string(d), 0o777); err != nil {
		return nil, fmt.Errorf("making the run directory: %w", err)
	}
	lock := flock.New(d.Path(LockFile), flock.SetPermissions(0o666))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking %s: %w", d, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is in use: another process is training in it; wait for that one, or choose another directory", d)
	}
	return lock.Unlock, nil
}

// CheckVacant refuses a folder that is no run and has a file that a run would replace.
func (d Dir) CheckVacant() error {
	for _, name := range slices.Concat(runFiles, []string{ReportFile, PlotsFolder}) {
		if _, err := os.Lstat(d.Path(name)); err == nil {
			if _, err := os.Lstat(d.Path(StartFile)); err == nil {
				return nil
			}
			return fmt.Errorf("%s is not a run directory (it has no %s), and its %s would be overwritten: choose another", d, StartFile, name)
		}
	}
	return nil
}

// RemoveLeftovers removes the half-written files of a process that was killed.
func (d Dir) RemoveLeftovers() {
	for _, folder := range []string{"", InputsFolder, FinalistsFolder} {
		entries, _ := os.ReadDir(d.Path(folder)) // a leftover that stays does no harm
		for _, entry := range entries {
			rest, temporary := strings.CutPrefix(entry.Name(), ".tmp-")
			ours := folder != "" || slices.ContainsFunc(runFiles, func(name string) bool { return strings.HasPrefix(rest, name) })
			if temporary && ours {
				_ = os.Remove(filepath.Join(d.Path(folder), entry.Name()))
			}
		}
	}
}
