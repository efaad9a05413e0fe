package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/builtin"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

func init() { commands = append(commands, newEvaluateCommand) }

type evaluateOutput struct {
	// Train and Validation are present for a run's own split.
	Train      *metrics.Report `json:"train,omitempty"`
	Validation *metrics.Report `json:"validation,omitempty"`
	*train.Evaluation
}

func newEvaluateCommand() *cobra.Command {
	var data dataFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "evaluate RUN | BUNDLE DATA...",
		Short: "Measure a run on its test rows, or a bundle on labelled data",
		Long: `Evaluate gives accuracy, loss and detection at low false-block rates, with 95%
intervals, for the model alone and for the whole bundle, per category and source.
It also counts the URLs and sites that were in the training data.

A run alone is measured on its test rows. With data, a bundle or a run's bundle
is measured on every row, and the data may hold one class only. Without a bundle,
--malicious and --benign measure the built-in one.`,
		Example: `  deepbf evaluate runs/phishing
  deepbf evaluate model.bundle labelled.csv --json
  deepbf evaluate --malicious feed.txt --benign links.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			output, err := evaluateArgs(cmd, args, &data)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), output)
			}
			return printTables(cmd.OutOrStdout(), func(t *tables) {
				if output.Train != nil {
					t.splits(export.Metrics{Train: *output.Train, Validation: *output.Validation, Test: output.Test})
					t.row()
				}
				t.evaluation(output.Evaluation)
			})
		},
	}
	data.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func evaluateArgs(cmd *cobra.Command, args []string, data *dataFlags) (output evaluateOutput, err error) {
	if len(data.sources(args)) == 0 {
		return output, errors.New("give a run directory, or a bundle and labelled data")
	}
	if len(args) == 0 {
		bundle, err := builtin.Bundle()
		if err != nil {
			return output, err
		}
		return evaluateOnData(cmd, bundle, args, data)
	}
	path, args := args[0], args[1:]
	if info, err := os.Stat(path); err != nil {
		return output, err
	} else if info.IsDir() {
		return evaluateRun(cmd, path, args, data)
	}
	bundle, err := export.Open(path)
	if err != nil {
		return output, err
	}
	if len(data.sources(args)) == 0 {
		return output, fmt.Errorf("give labelled data to measure %s on; \"deepbf inspect\" shows the figures that it was built with", path)
	}
	return evaluateOnData(cmd, bundle, args, data)
}

func evaluateRun(cmd *cobra.Command, dir string, args []string, data *dataFlags) (output evaluateOutput, err error) {
	run, err := openRun(cmd, dir)
	if err != nil {
		return output, err
	}
	if len(data.sources(args)) > 0 {
		bundle, err := run.Bundle()
		if err != nil {
			return output, err
		}
		return evaluateOnData(cmd, bundle, args, data)
	}
	if err := data.refuseUnused(); err != nil {
		return output, err
	}
	if output.Evaluation, err = run.Evaluate(cmd.Context()); err == nil {
		output.Train, output.Validation = &run.Result.Train, &run.Result.Validation
	}
	return output, err
}

func evaluateOnData(cmd *cobra.Command, bundle *export.Bundle, args []string, data *dataFlags) (output evaluateOutput, err error) {
	records, err := data.load(cmd, args, true)
	if err != nil {
		return output, err
	}
	output.Evaluation, err = train.Evaluate(cmd.Context(), bundle, records)
	return output, err
}
