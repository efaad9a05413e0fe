package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train"
)

func init() { commands = append(commands, newPredictCommand) }

func newPredictCommand() *cobra.Command {
	data := dataFlags{allowUnlabelled: true}
	cmd := &cobra.Command{
		Use:   "predict RUN | BUNDLE DATA...",
		Short: "Write a score and a verdict for each row, as CSV",
		Long: `Predict writes a CSV row for each of a run's test rows, or for each record of any
table or list, with or without labels and URLs. The rows add up to what evaluate
reports.

  row                         counts the usable rows of all inputs from 0, as split.csv does
  label, label_category       what the data says; empty if it says nothing
  score, verdict              the model alone: block or allow
  category                    the model's, if it was trained with --categories
  bundle_verdict, decided_by  lists, filters and model together
  file, url                   where the row is from, and its URL's key

Without a bundle, --malicious and --benign use the built-in one.`,
		Example: `  deepbf predict runs/phishing > predictions.csv
  deepbf predict model.bundle table.csv`,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := openSubject(cmd, args, &data)
			if err != nil {
				return err
			}
			var predictions []train.Prediction
			if s.run != nil {
				predictions, err = s.run.Predict(cmd.Context())
			} else {
				if slices.ContainsFunc(s.data.Files, func(f dataset.File) bool { return f.Skipped > 0 }) {
					notify(cmd, "a skipped row gets no prediction and no number, so the rows after it have moved up")
				}
				predictions, err = train.Predict(cmd.Context(), s.bundle, s.data)
			}
			if err != nil {
				return err
			}
			return train.WritePredictionsCSV(cmd.OutOrStdout(), predictions)
		},
	}
	data.register(cmd)
	registerColumn(cmd)
	return cmd
}
