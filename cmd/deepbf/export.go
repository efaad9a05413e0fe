package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/lists"
	"github.com/deepbf/deepbf/export/onnx"
	"github.com/deepbf/deepbf/train"
)

func init() { commands = append(commands, newExportCommand) }

type exportCommand struct {
	options            train.ExportOptions
	bundle, onnx       string
	urls, block, allow []string
}

func newExportCommand() *cobra.Command {
	var e exportCommand
	cmd := &cobra.Command{
		Use:   "export RUN -o BUNDLE",
		Short: "Build a bundle from a run, with lists or another candidate or threshold",
		Long: `Export builds a bundle from a run directory, which it leaves unchanged. With no
other flag the bundle equals the run's own, byte for byte.

A candidate other than the winner first gets the final training. Choose it by its
validation fitness and size: choosing by test figures makes them too good.`,
		Example: `  deepbf export runs/web -o web.bundle --block feed.txt --allow ours.txt
  deepbf export runs/web -o strict.bundle --max-false-positive-rate 0.0001
  deepbf export runs/phishing --onnx model.onnx`,
		Args: cobra.ExactArgs(1),
		RunE: e.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&e.bundle, "output", "o", "", "write the bundle to `BUNDLE`")
	flags.StringVar(&e.onnx, "onnx", "", "write the scaler and the network to `FILE` in ONNX")
	flags.StringVar(&e.options.Candidate, "candidate", "", "take the candidate with this `ID` in place of the winner")
	flags.StringArrayVar(&e.block, "block", nil, "list at `PATH` of hosts and URLs to block (repeatable)")
	flags.StringArrayVar(&e.allow, "allow", nil, "list at `PATH` of hosts and URLs to allow (repeatable)")
	registerColumn(cmd)
	flags.StringArrayVar(&e.urls, "urls", nil, "list at `PATH` of more URLs for the model to label into the filters (repeatable)")
	flags.Float64Var(&e.options.MaxFalsePositiveRate, "max-false-positive-rate", 0,
		"set the threshold to block at most this `SHARE` of benign validation rows (default: the run's)")
	flags.Float64Var(&e.options.FilterRate, "filter-rate", 0, "false-hit `RATE` that each filter is sized for (default: the run's)")
	flags.BoolVar(&e.options.TrueLabels, "true-labels", false, "fill the filters from the labels, not from the model's verdicts")
	return cmd
}

func (e *exportCommand) run(cmd *cobra.Command, args []string) error {
	if e.bundle == e.onnx || samePath(e.bundle, e.onnx) {
		return errors.New("give -o BUNDLE, --onnx FILE, or both with different names")
	}
	if cmd.Flags().Changed("max-false-positive-rate") && e.options.MaxFalsePositiveRate == 0 {
		return errors.New("--max-false-positive-rate is 0, which no finite validation set can show: give a share such as 0.0001")
	}
	run, err := openRun(cmd, args[0])
	if err != nil {
		return err
	}
	if err := errors.Join(checkOutput(run, e.bundle), checkOutput(run, e.onnx)); err != nil {
		return err
	}
	stored, err := lists.ForBundle(cmd.Context(), lists.Config{Block: e.block, Allow: e.allow, Column: columnFlag(cmd), Notify: notifier(cmd)})
	if err != nil {
		return withFlag(err)
	}
	e.options.Block, e.options.Allow, e.options.RuleLists = stored.Block, stored.Allow, stored.RuleLists
	if e.options.URLs, err = readKeys(cmd, e.urls); err != nil {
		return err
	}
	display := newProgressDisplay(cmd.ErrOrStderr())
	e.options.Progress = display.show
	bundle, err := run.Export(cmd.Context(), e.options)
	display.close()
	if err != nil {
		return err
	}
	warnOfIdleThreshold(cmd, bundle.Manifest().Threshold)
	if e.onnx != "" {
		if err := e.writeONNX(cmd, bundle); err != nil || e.bundle == "" {
			return err
		}
	}
	if err := bundle.Save(e.bundle); err != nil {
		return err
	}
	return printTables(cmd.OutOrStdout(), func(t *tables) { t.bundle(e.bundle, bundle) })
}

func (e *exportCommand) writeONNX(cmd *cobra.Command, bundle *export.Bundle) error {
	file, err := onnx.Marshal(bundle.Classifier(), bundle.Manifest().Threshold)
	if err != nil {
		return err
	}
	if bundle.Classifier().Spec().NGrams {
		notify(cmd, "the last inputs of this ONNX graph come from the n-gram weights and other tables of the bundle, which the graph lacks: \"deepbf features --bundle\" writes whole rows")
	}
	return writeOutput(e.onnx, file)
}
