package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/builtin"
	"github.com/deepbf/deepbf/export/detect"
)

// detectFlags are the flags of the commands that answer from a bundle.
type detectFlags struct {
	bundle               string
	block, allow         []string
	maxFalsePositiveRate float64
	config               detect.Config
}

func (f *detectFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.bundle, "bundle", "", "answer from the bundle in this `FILE` (default: the built-in one)")
	flags.StringArrayVar(&f.block, "block", nil, "block the hosts and URLs listed at `PATH`; may be repeated")
	flags.StringArrayVar(&f.allow, "allow", nil, "allow the hosts and URLs listed at `PATH`, even if they are on a block list; may be repeated")
	flags.BoolVar(&f.config.ModelOnly, "model-only", false, "skip the filters and the bundle's own lists, and learn nothing")
	flags.StringVar(&f.config.StateDir, "state", "", "keep corrections and learned verdicts in `DIR`, which processes may share")
	flags.DurationVar(&f.config.SaveEvery, "save-every", 10*time.Second, "with --state, the time between saves of learned verdicts")
	flags.IntVar(&f.config.Capacity, "capacity", 1_000_000, "hold at most `N` learned verdicts of each class")
	flags.Float64Var(&f.maxFalsePositiveRate, "max-false-positive-rate", 0, "use the threshold that blocked at most this `SHARE` of benign validation URLs, such as 0.001 (default: the bundle's threshold)")
	flags.Float64Var(&f.config.Threshold, "threshold", 0, "block from this `SCORE` up (default: the bundle's threshold)")
	cmd.MarkFlagsMutuallyExclusive("max-false-positive-rate", "threshold")
}

// open returns the detector that the flags describe.
func (f *detectFlags) open(cmd *cobra.Command) (*detect.Detector, error) {
	bundle, cfg, err := f.read(cmd)
	if err != nil {
		return nil, err
	}
	return detect.New(bundle, cfg)
}

// reload reads the bundle and the lists again, and swaps them in.
func (f *detectFlags) reload(cmd *cobra.Command, detector *detect.Detector) error {
	bundle, cfg, err := f.read(cmd)
	if err != nil {
		return err
	}
	return detector.Reload(bundle, cfg)
}

func (f *detectFlags) read(cmd *cobra.Command) (bundle *export.Bundle, cfg detect.Config, err error) {
	if err := f.validate(cmd); err != nil {
		return nil, cfg, err
	}
	if bundle, err = f.openBundle(); err != nil {
		return nil, cfg, err
	}
	cfg = f.config
	cfg.OnError = func(err error) { notify(cmd, err.Error()) }
	if cmd.Flags().Changed("max-false-positive-rate") {
		if cfg.Threshold, err = bundle.Manifest().ThresholdFor(f.maxFalsePositiveRate); err != nil {
			return nil, cfg, fmt.Errorf("--max-false-positive-rate: %w", err)
		}
	}
	if cfg.Block, err = readListEntries(cmd, f.block, dataset.Malicious); err != nil {
		return nil, cfg, err
	}
	cfg.Allow, err = readListEntries(cmd, f.allow, dataset.Benign)
	return bundle, cfg, err
}

// validate refuses the values that a detect.Config would take for "not given",
// as an unset variable in a script gives them.
func (f *detectFlags) validate(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case given("bundle") && f.bundle == "":
		return errors.New("--bundle needs the name of a file")
	case given("state") && f.config.StateDir == "":
		return errors.New("--state needs the name of a directory")
	case given("threshold") && !(f.config.Threshold > 0 && f.config.Threshold <= 1):
		return fmt.Errorf("--threshold is a score above 0 and at most 1, not %v", f.config.Threshold)
	case f.config.Capacity < 2:
		return fmt.Errorf("--capacity is at least 2, not %d", f.config.Capacity)
	case f.config.SaveEvery <= 0:
		return fmt.Errorf("--save-every is a time above 0, such as 30s, not %v", f.config.SaveEvery)
	case slices.Contains(f.block, "-") || slices.Contains(f.allow, "-"):
		return errors.New("--block and --allow take files here, not standard input")
	}
	return nil
}

func (f *detectFlags) openBundle() (*export.Bundle, error) {
	if f.bundle == "" {
		return builtin.Bundle()
	}
	bundle, err := export.Open(f.bundle)
	if info, statErr := os.Stat(f.bundle); statErr == nil && info.IsDir() {
		return nil, fmt.Errorf("%w; a run keeps its bundle in model.bundle", err)
	} else if err != nil {
		return nil, err
	}
	if err := bundle.Classifier().CanJudgeURLs(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.bundle, err)
	}
	return bundle, nil
}
