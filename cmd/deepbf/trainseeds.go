package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
)

const (
	summaryTable = "summary.csv"
	maxSeeds     = 1000
)

// parseSeeds reads "1,2,3" or "1-5".
func parseSeeds(text string) (seeds []uint64, err error) {
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, 64)
		last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, 64)
		if firstErr != nil || lastErr != nil || last < first {
			return nil, fmt.Errorf("cannot read %.40q in --seeds: give whole numbers, such as 1,2,3 or 1-5", item)
		}
		if last-first >= uint64(maxSeeds-len(seeds)) {
			return nil, fmt.Errorf("--seeds takes at most %d seeds", maxSeeds)
		}
		for step := range last - first + 1 {
			if slices.Contains(seeds, first+step) {
				return nil, fmt.Errorf("--seeds has %d twice, which would understate the spread", first+step)
			}
			seeds = append(seeds, first+step)
		}
	}
	return seeds, nil
}

// runSeeds does for each seed what --seed would, in a folder of its own, and ends
// with the mean and spread.
func (t *trainCommand) runSeeds(cmd *cobra.Command, args []string, cfg train.Config) error {
	seeds, err := parseSeeds(t.seeds)
	if err != nil {
		return err
	}
	parent := cfg.Dir
	if parent != "" {
		if err := checkFolderOfRuns(parent, resultsTable, summaryTable); err != nil {
			return err
		}
	}
	var all []*train.Run
	for i, seed := range seeds {
		notify(cmd, fmt.Sprintf("seed %d (%d of %d)", seed, i+1, len(seeds)))
		// Each run records the command that repeats it alone.
		cfg.Settings.Search.Seed, err = seed, t.recorded.Set("seed", strconv.FormatUint(seed, 10))
		if parent != "" && err == nil {
			cfg.Dir = filepath.Join(parent, fmt.Sprint("seed-", seed))
			err = t.recorded.Set("output", cfg.Dir)
		}
		if err != nil {
			return err
		}
		runs, err := t.trainSeed(cmd, args, cfg)
		if err != nil {
			return fmt.Errorf("seed %d: %w", seed, err)
		}
		all = append(all, runs...)
	}

	comparison, err := train.Compare(cmd.Context(), all)
	if err != nil {
		return err
	}
	comparison.Summaries = t.summarise(all)
	if parent != "" {
		summaries := func(w io.Writer) error { return train.WriteSummariesCSV(w, comparison.Summaries) }
		if err := errors.Join(writeTable(parent, resultsTable, comparison.WriteCSV), writeTable(parent, summaryTable, summaries)); err != nil {
			return err
		}
	}
	if t.json {
		return printJSON(cmd.OutOrStdout(), comparison)
	}
	return printTables(cmd.OutOrStdout(), func(t *tables) {
		t.comparedRuns(comparison.Runs)
		t.row()
		t.summaries(comparison.Summaries)
	})
}

// summarise returns a summary over the seeds, or with --set each one for each set.
func (t *trainCommand) summarise(runs []*train.Run) (summaries []train.Summary) {
	if !t.eachSet() {
		return []train.Summary{train.Summarise(cmp.Or(t.data.set, "all seeds"), runs)}
	}
	for _, set := range iscxSets {
		own := slices.DeleteFunc(slices.Clone(runs), func(r *train.Run) bool { return filepath.Base(r.Dir) != set })
		summaries = append(summaries, train.Summarise(set, own))
	}
	return summaries
}
