package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset/outfile"
	"github.com/deepbf/deepbf/train"
)

// openRun opens a run for a command that uses its winner.
func openRun(cmd *cobra.Command, dir string) (*train.Run, error) {
	run, err := train.Open(dir)
	if errors.Is(err, train.ErrNotRun) {
		if _, found, _ := openSets(dir); found {
			err = fmt.Errorf("%s holds the runs of --set each: give one, such as %s", dir, filepath.Join(dir, iscxSets[0]))
		} else if inside := findRuns(dir, runsDepth); len(inside) > 0 {
			err = fmt.Errorf("%s holds several runs: give one, such as %s, or use \"deepbf compare\"", dir, inside[0])
		}
	}
	if err == nil && !run.Finished && run.Result != nil {
		notify(cmd, dir+" is in progress or interrupted: its winner is that of an earlier, shorter search")
	}
	return run, err
}

// writeOutput writes a file that was made from a run.
func writeOutput(path string, content []byte) error {
	return outfile.Write(path, content)
}

// checkOutput refuses, before any work, an output that has no folder or would
// replace a file that the run needs. An empty path is no output.
func checkOutput(run *train.Run, output string) error {
	if output == "" {
		return nil
	}
	folder := filepath.Dir(output)
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", output, folder)
	}
	if info, err := os.Stat(output); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder, so add a file's name", output)
	}
	for _, path := range run.Paths() {
		if samePath(path, output) || samePath(path, folder) {
			return fmt.Errorf("%s belongs to the run: write to another file", output)
		}
	}
	return nil
}

// samePath reports whether two paths name one file, which need not exist yet.
func samePath(a, b string) bool {
	same := func(a, b string) bool {
		first, errA := os.Stat(a)
		second, errB := os.Stat(b)
		return errA == nil && errB == nil && os.SameFile(first, second)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}
