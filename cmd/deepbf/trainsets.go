package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
)

const eachSet = "each"

// iscxSets are in the order of the paper's tables. Each is a folder of the run.
var iscxSets = []string{"spam", "defacement", "malware", "phishing", "all"}

const resultsTable = "results.csv"

// trainEachSet trains on ISCX-URL-2016's five sets in turn. A set that an earlier
// call finished is replayed from its directory in seconds.
func (t *trainCommand) trainEachSet(cmd *cobra.Command, args []string, cfg train.Config) (runs []*train.Run, err error) {
	if len(args) == 0 {
		return nil, errors.New("--set each needs the ISCX-URL-2016 zip or folder as an argument")
	}
	parent := cmp.Or(cfg.Dir, filepath.Join("runs", fmt.Sprintf("each-%s-seed%d", cfg.Settings.Preset, cfg.Settings.Search.Seed)))
	if err := checkFolderOfRuns(parent, resultsTable); err != nil {
		return nil, err
	}
	for _, set := range iscxSets {
		cfg.Dir = filepath.Join(parent, set)
		run, err := t.trainSet(cmd, args, set, cfg)
		if err != nil {
			return nil, fmt.Errorf("set %s: %w", set, err)
		}
		runs = append(runs, run)
	}
	return runs, writeTable(parent, resultsTable, func(w io.Writer) error { return train.WriteSetsCSV(w, setResults(runs)) })
}

// openSets returns the finished runs that --set each has left in a folder.
func openSets(parent string) (runs []*train.Run, found bool, err error) {
	for _, set := range iscxSets {
		run, err := train.Open(filepath.Join(parent, set))
		if errors.Is(err, train.ErrNotRun) {
			continue
		} else if err != nil {
			return nil, true, err
		}
		if found = true; run.Result != nil {
			runs = append(runs, run)
		}
	}
	return runs, found, nil
}

func setResults(runs []*train.Run) []train.SetResult {
	var sets []train.SetResult
	for _, run := range runs {
		sets = append(sets, train.SetResult{Set: filepath.Base(run.Dir), Result: run.Result})
	}
	return sets
}

func printSets(cmd *cobra.Command, runs []*train.Run, asJSON bool) error {
	if !asJSON {
		return printTables(cmd.OutOrStdout(), func(t *tables) { t.sets(setResults(runs)) })
	}
	output := struct {
		Sets []trainOutput `json:"sets"`
	}{Sets: []trainOutput{}}
	for _, run := range runs {
		set := newTrainOutput(run)
		set.Set = filepath.Base(run.Dir)
		output.Sets = append(output.Sets, set)
	}
	return printJSON(cmd.OutOrStdout(), output)
}
