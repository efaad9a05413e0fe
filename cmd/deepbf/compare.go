package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
	"github.com/deepbf/deepbf/train/report"
)

func init() { commands = append(commands, newCompareCommand) }

type compareCommand struct {
	json, csv bool
	html      string
}

func newCompareCommand() *cobra.Command {
	var c compareCommand
	cmd := &cobra.Command{
		Use:   "compare RUN...",
		Short: "Set runs side by side, and say whether they differ by more than chance",
		Long: `Compare shows each run's winner on its test rows. A folder of runs, such as that of
--seeds or --set each, stands for all of them. Runs that differ only in their seed
also get a mean and a standard deviation.

Where two runs have the same test rows, McNemar's exact test says whether their
accuracies differ by more than chance. The same data, seed and split give the same
test rows, and so does the same --test file.`,
		Example: `  deepbf compare runs/evolved runs/random
  deepbf compare runs/iscx --html iscx.html`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	cmd.Flags().BoolVar(&c.csv, "csv", false, "print CSV, a row for each run")
	cmd.Flags().StringVar(&c.html, "html", "", "also write a page with overlaid fitness and ROC curves to `FILE`")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, args []string) error {
	var runs []*train.Run
	for _, path := range args {
		found, err := openRuns(cmd, path)
		if err != nil {
			return err
		}
		for _, run := range found {
			if err := checkOutput(run, c.html); err != nil {
				return err
			}
			if slices.ContainsFunc(runs, func(r *train.Run) bool { return samePath(r.Dir, run.Dir) }) {
				notify(cmd, run.Dir+" is given twice, and counts once")
				continue
			}
			runs = append(runs, run)
		}
	}
	comparison, err := train.Compare(cmd.Context(), runs)
	if err != nil {
		return err
	}
	if c.html != "" {
		page, err := report.ComparisonHTML(comparison)
		if err == nil {
			err = writeOutput(c.html, page)
		}
		if err != nil {
			return err
		}
	}
	return printComparison(cmd.OutOrStdout(), comparison, c.json, c.csv)
}

func printComparison(w io.Writer, c *train.Comparison, asJSON, asCSV bool) error {
	switch {
	case asJSON:
		return printJSON(w, c)
	case asCSV:
		return c.WriteCSV(w)
	}
	return printTables(w, func(t *tables) {
		t.comparedRuns(c.Runs)
		if len(c.Summaries) > 0 {
			t.row()
			t.summaries(c.Summaries)
		}
		if len(c.Runs) > 1 {
			t.row()
			t.pairs(c.Pairs)
		}
	})
}

func (t *tables) comparedRuns(runs []train.ComparedRun) {
	t.row("Run", "Seed", "Test rows", "Accuracy", "95% interval", "Loss", "AUC", "Parameters", "Architecture")
	for _, r := range runs {
		t.row(r.Dir, strconv.FormatUint(r.Seed, 10), strconv.Itoa(r.Test.Rows), r.Test.Accuracy.String(), r.Test.Intervals.Accuracy.String(),
			decimals(r.Test.Loss), area(r.Test.AUC), strconv.Itoa(r.Parameters), briefly(r.Architecture))
	}
}

func (t *tables) summaries(summaries []train.Summary) {
	t.row("Mean ± standard deviation", "Seeds", "Train accuracy", "Train loss", "Test accuracy", "Test loss")
	for _, s := range summaries {
		t.row(s.Name, strconv.Itoa(len(s.Runs)), s.TrainAccuracy.Percent(), s.TrainLoss.String(), s.TestAccuracy.Percent(), s.TestLoss.String())
	}
	if i := slices.IndexFunc(summaries, func(s train.Summary) bool { return s.Categories != nil }); i >= 0 {
		t.row()
		t.row("Categories", "Test accuracy", "Test macro F1")
		for _, s := range summaries[i:] {
			if s.Categories != nil {
				t.row(s.Name, s.Categories.Accuracy.Percent(), s.Categories.MacroF1.Percent())
			}
		}
	}
}

func (t *tables) pairs(pairs []train.Pair) {
	if len(pairs) == 0 {
		t.row("No two of these runs have the same test rows, so none can be tested row by row.")
		return
	}
	t.row("First", "Second", "Only first right", "Only second right", "p (McNemar)", "On the same test rows, the difference is")
	for _, p := range pairs {
		t.row(p.First, p.Second, strconv.Itoa(p.OnlyFirstRight), strconv.Itoa(p.OnlySecondRight), fmt.Sprintf("%.2g", p.AdjustedPValue), p.Finding())
	}
}
