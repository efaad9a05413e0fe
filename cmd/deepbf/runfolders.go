package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
)

// runsDepth is how far below a folder --seeds with --set each puts its runs.
const runsDepth = 2

// findRuns returns the path if it is a run, and else the runs up to so many folders
// below it. Sets come in the paper's order, and seed-2 before seed-10.
func findRuns(path string, depth int) (dirs []string) {
	if _, err := train.Open(path); !errors.Is(err, train.ErrNotRun) {
		return []string{path}
	}
	if depth == 0 {
		return nil
	}
	entries, _ := os.ReadDir(path) // what cannot be listed holds no run
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int {
		return cmp.Or(slices.Index(iscxSets, a.Name())-slices.Index(iscxSets, b.Name()), len(a.Name())-len(b.Name()))
	})
	for _, entry := range entries {
		dirs = append(dirs, findRuns(filepath.Join(path, entry.Name()), depth-1)...)
	}
	return dirs
}

// openRuns opens a run, or those of a folder's runs that have a winner.
func openRuns(cmd *cobra.Command, path string) (runs []*train.Run, err error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	dirs := findRuns(path, runsDepth)
	for _, dir := range dirs {
		run, err := openRun(cmd, dir)
		if err != nil {
			return nil, err
		}
		if run.Result == nil && dir != path {
			notify(cmd, dir+" has no winner yet, and is left out")
			continue
		}
		runs = append(runs, run)
	}
	if len(runs) == 0 {
		return nil, fmt.Errorf("%s: %w, and holds no finished run", path, train.ErrNotRun)
	}
	return runs, nil
}

// checkFolderOfRuns refuses a folder in which the tables of several runs would
// replace someone's files.
func checkFolderOfRuns(dir string, tables ...string) error {
	inside := findRuns(dir, runsDepth)
	if slices.Contains(inside, dir) {
		return fmt.Errorf("%s is one run, and cannot hold several: choose another directory", dir)
	}
	for _, name := range tables {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil && len(inside) == 0 {
			return fmt.Errorf("%s holds no runs, and its %s would be overwritten: choose another directory", dir, name)
		}
	}
	return nil
}

// writeTable writes a table of several runs into their folder.
func writeTable(dir, name string, write func(io.Writer) error) error {
	var table bytes.Buffer
	if err := write(&table); err != nil {
		return err
	}
	return writeOutput(filepath.Join(dir, name), table.Bytes())
}
