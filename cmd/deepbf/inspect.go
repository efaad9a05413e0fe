package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train"
	"github.com/deepbf/deepbf/train/report"
)

func init() { commands = append(commands, newInspectCommand) }

type inspectCommand struct {
	data                  dataFlags
	json, csv, candidates bool
	html                  string
}

func newInspectCommand() *cobra.Command {
	var in inspectCommand
	cmd := &cobra.Command{
		Use:   "inspect RUN | BUNDLE | LIST | DATA...",
		Short: "Show a run's fitness per generation, a bundle's manifest, or what a list or data holds",
		Long: `For a run, finished or in progress, inspect shows the fitness per generation and
the winner; for the folder of --set each, the table of its sets. For a bundle it
shows the manifest. For data it shows the classes, duplicates, missing cells and
statistics per column. For a list it shows what --block would understand: the
format, the entries of each kind, and the skipped lines by reason.`,
		Example: `  deepbf inspect runs/phishing
  deepbf inspect runs/phishing --candidates --csv > candidates.csv
  deepbf inspect model.bundle --json
  deepbf inspect blocklist.txt
  deepbf inspect ISCXURL2016.zip --set spam`,
		RunE: in.run,
	}
	in.data.register(cmd)
	registerColumn(cmd)
	cmd.Flags().BoolVar(&in.json, "json", false, "print JSON")
	cmd.Flags().BoolVar(&in.csv, "csv", false, "print CSV: a run's generations, or the data's columns")
	cmd.Flags().BoolVar(&in.candidates, "candidates", false, "list a run's candidates in place of its generations")
	cmd.Flags().StringVar(&in.html, "html", "", "also write a run's report to `FILE`")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return cmd
}

func (in *inspectCommand) run(cmd *cobra.Command, args []string) error {
	sources := in.data.sources(args)
	if len(sources) == 0 {
		return errors.New("give a run directory, a bundle or data to inspect")
	}
	if len(sources) > 1 || len(args) == 0 || args[0] == "-" {
		return in.showData(cmd, args)
	}
	path := args[0]
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		if bundle, err := export.Open(path); err == nil {
			return in.showBundle(cmd, path, bundle)
		} else if !errors.Is(err, export.ErrNotBundle) {
			return err
		}
	} else if info.IsDir() {
		if run, err := train.Open(path); err == nil {
			return in.showRun(cmd, run)
		} else if !errors.Is(err, train.ErrNotRun) {
			return err
		}
		if runs, found, err := openSets(path); err != nil {
			return err
		} else if found {
			return in.showSets(cmd, runs)
		}
		if len(findRuns(path, runsDepth)) > 0 {
			return in.showRuns(cmd, path)
		}
	}
	return in.showData(cmd, args)
}

// refuseRunFlags is for what is not a single run.
func (in *inspectCommand) refuseRunFlags() error {
	if in.candidates || in.html != "" {
		return errors.New("--candidates and --html need one run directory")
	}
	return nil
}

func (in *inspectCommand) showRun(cmd *cobra.Command, run *train.Run) error {
	if err := in.data.refuseUnused(); err != nil {
		return err
	}
	if in.html != "" {
		if err := checkOutput(run, in.html); err != nil {
			return err
		}
		page, err := report.HTML(run)
		if err == nil {
			err = writeOutput(in.html, page)
		}
		if err != nil {
			return err
		}
	}
	switch w := cmd.OutOrStdout(); {
	case in.json:
		return printJSON(w, run)
	case in.csv && in.candidates:
		return run.WriteCandidatesCSV(w)
	case in.csv:
		return run.WriteGenerationsCSV(w)
	case in.candidates:
		return printTables(w, func(t *tables) { t.candidates(run) })
	default:
		return printTables(w, func(t *tables) { t.run(run) })
	}
}

func (in *inspectCommand) showSets(cmd *cobra.Command, runs []*train.Run) error {
	if err := errors.Join(in.refuseRunFlags(), in.data.refuseUnused()); err != nil {
		return err
	}
	if len(runs) < len(iscxSets) {
		notify(cmd, "not every set has finished; inspect a set's own folder for its progress")
	}
	if in.csv {
		return train.WriteSetsCSV(cmd.OutOrStdout(), setResults(runs))
	}
	return printSets(cmd, runs, in.json)
}

// showRuns shows a folder of runs as compare does.
func (in *inspectCommand) showRuns(cmd *cobra.Command, path string) error {
	if err := errors.Join(in.refuseRunFlags(), in.data.refuseUnused()); err != nil {
		return err
	}
	return (&compareCommand{json: in.json, csv: in.csv}).run(cmd, []string{path})
}

func (in *inspectCommand) showBundle(cmd *cobra.Command, path string, bundle *export.Bundle) error {
	switch err := errors.Join(in.refuseRunFlags(), in.data.refuseUnused()); {
	case err != nil:
		return err
	case in.csv:
		return errors.New("a bundle has no table for --csv: use --json")
	case in.json:
		return printJSON(cmd.OutOrStdout(), bundle.Manifest())
	default:
		return printTables(cmd.OutOrStdout(), func(t *tables) { t.bundle(path, bundle) })
	}
}
