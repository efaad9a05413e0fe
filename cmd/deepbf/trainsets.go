package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
)

const eachSet = "each"

// iscxSets are in the order of the paper's tables. Each is a folder of the run.
var iscxSets = []string{"spam", "defacement", "malware", "phishing", "all"}

// runEachSet trains on ISCX-URL-2016's five sets in turn. A set that an earlier
// call finished is replayed from its directory in seconds.
func (t *trainCommand) runEachSet(cmd *cobra.Command, args []string, cfg train.Config) error {
	if len(args) == 0 {
		return errors.New("--set each needs the ISCX-URL-2016 zip or folder as an argument")
	}
	parent := cmp.Or(cfg.Dir, filepath.Join("runs", fmt.Sprintf("each-%s-seed%d", cfg.Settings.Preset, cfg.Settings.Search.Seed)))
	var runs []*train.Run
	for _, set := range iscxSets {
		flags := t.data
		flags.set = set
		var err error
		if cfg.Data, err = flags.load(cmd, args, false); err != nil {
			return fmt.Errorf("set %s: %w", set, err)
		}
		cfg.Dir = filepath.Join(parent, set)
		run, err := trainAndReport(cmd, cfg)
		if err != nil {
			return fmt.Errorf("set %s: %w", set, err)
		}
		runs = append(runs, run)
	}
	var table bytes.Buffer
	if err := train.WriteSetsCSV(&table, setResults(runs)); err != nil {
		return err
	}
	if err := writeOutput(filepath.Join(parent, "results.csv"), table.Bytes()); err != nil {
		return err
	}
	return printSets(cmd, runs, t.json)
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
