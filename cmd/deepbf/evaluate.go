package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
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
	var deployed detectFlags
	var asJSON, withCategories bool
	cmd := &cobra.Command{
		Use:   "evaluate RUN | BUNDLE DATA...",
		Short: "Measure a run on its test rows, or a bundle on labelled data",
		Long: `Evaluate gives accuracy, loss and detection at low false-block rates, with 95%
intervals, for the model alone and for the whole bundle, per category and source.
It also counts the URLs and sites that were in the training data.

A run alone is measured on its test rows. With data, a bundle or a run's bundle
is measured on every row, and the data may hold one class only. Without a bundle,
--malicious and --benign measure the built-in one.

The threshold and list flags are those of check, so that you measure what you
deploy. Lists and --protect change the whole bundle's figures, not the model's.`,
		Example: `  deepbf evaluate runs/phishing
  deepbf evaluate model.bundle labelled.csv --json
  deepbf evaluate --malicious feed.txt --benign links.txt
  deepbf evaluate --benign links.txt --max-false-positive-rate 0.01 --block feed.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			output, err := evaluateArgs(cmd, args, &data, &deployed)
			if err != nil {
				return err
			}
			warnOfInvertedLabels(cmd, output.Test.AUC)
			if withCategories && output.Classification == nil {
				return errors.New("this model has no categories: train it with --categories")
			}
			if asJSON && output.Classification != nil {
				return printJSON(cmd.OutOrStdout(), newCategoriesOutput(output))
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
	registerColumn(cmd)
	deployed.registerPolicy(cmd)
	cmd.Flags().BoolVar(&withCategories, "categories", false, "fail unless the model has categories; if it has, their figures are always given")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func evaluateArgs(cmd *cobra.Command, args []string, data *dataFlags, deployed *detectFlags) (output evaluateOutput, err error) {
	s, err := openSubject(cmd, args, data)
	if err != nil {
		return output, err
	}
	bundle := s.bundle
	if s.run != nil {
		if bundle, err = s.run.Bundle(); err != nil {
			return output, err
		}
	}
	policy, err := deployed.policyFor(cmd, bundle)
	if err != nil {
		return output, err
	}
	if s.run == nil {
		output.Evaluation, err = train.EvaluateUnder(cmd.Context(), bundle, policy, s.data)
	} else if output.Evaluation, err = s.run.EvaluateUnder(cmd.Context(), policy); err == nil && policy.Threshold == 0 {
		// The run keeps these figures for its own threshold only.
		output.Train, output.Validation = &s.run.Result.Train, &s.run.Result.Validation
	}
	return output, err
}
