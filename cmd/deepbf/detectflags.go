package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/builtin"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/lists"
)

// detectFlags are the flags of the commands that answer from a bundle.
type detectFlags struct {
	bundle               string
	lists                lists.Config
	maxFalsePositiveRate float64
	config               detect.Config
}

func (f *detectFlags) register(cmd *cobra.Command) {
	f.registerPolicy(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.bundle, "bundle", "", "answer from the bundle in this `FILE` (default: the built-in one)")
	flags.StringVar(&f.lists.Column, "column", "", "take the URLs of a table or of JSON objects from the column with this `NAME` (default: the likeliest)")
	flags.StringVar(&f.config.StateDir, "state", "", "keep corrections and learned verdicts in `DIR`, which processes may share")
	flags.DurationVar(&f.config.SaveEvery, "save-every", 10*time.Second, "with --state, the time between saves of learned verdicts")
	flags.IntVar(&f.config.Capacity, "capacity", 1_000_000, "hold at most `N` learned verdicts of each class")
}

// registerPolicy adds the flags that change verdicts, which evaluate takes too.
func (f *detectFlags) registerPolicy(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.lists.Block, "block", nil, "block the hosts and URLs listed at `PATH`; may be repeated")
	flags.StringArrayVar(&f.lists.Allow, "allow", nil, "allow the hosts and URLs listed at `PATH`, even if they are on a block list; may be repeated")
	flags.StringSliceVar(&f.config.Protect, "protect", nil, "block look-alikes of this `DOMAIN` of yours; may be repeated")
	flags.BoolVar(&f.config.ModelOnly, "model-only", false, "skip the filters and the bundle's own lists, and learn nothing")
	flags.Float64Var(&f.maxFalsePositiveRate, "max-false-positive-rate", 0, "use the threshold that blocked at most this `SHARE` of benign validation URLs, such as 0.001 (default: the bundle's threshold)")
	flags.Float64Var(&f.config.Threshold, "threshold", 0, "block from this `SCORE` up (default: the bundle's threshold)")
	cmd.MarkFlagsMutuallyExclusive("max-false-positive-rate", "threshold")
}

// registerReload adds the flags of a command that reads its lists again.
func (f *detectFlags) registerReload(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.lists.AllowShrink, "allow-shrink", false, "at a reload, take a list that is empty or has lost most of its entries")
}

// open returns the detector that the flags describe.
func (f *detectFlags) open(cmd *cobra.Command) (*detect.Detector, error) {
	bundle, cfg, err := f.read(cmd, nil)
	if err != nil {
		return nil, err
	}
	f.warnOfTraining(cmd, bundle)
	detector, err := detect.New(bundle, cfg)
	return detector, withFlag(err)
}

// reload reads the bundle and the lists again, and swaps them in.
func (f *detectFlags) reload(cmd *cobra.Command, detector *detect.Detector) error {
	defer debug.FreeOSMemory() // that of the lists which are no longer used
	bundle, cfg, err := f.read(cmd, detector.Lists())
	if err != nil {
		return err
	}
	if !slices.Equal(bundle.Manifest().Warnings, detector.Bundle().Manifest().Warnings) {
		f.warnOfTraining(cmd, bundle)
	}
	return withFlag(detector.Reload(bundle, cfg))
}

// warnOfTraining repeats why a bundle's figures may not hold for other URLs than
// its own. The built-in one has its model card for that.
func (f *detectFlags) warnOfTraining(cmd *cobra.Command, bundle *export.Bundle) {
	for _, warning := range bundle.Manifest().Warnings {
		if f.bundle != "" {
			warning = strings.Map(func(r rune) rune {
				if !unicode.IsPrint(r) {
					return unicode.ReplacementChar
				}
				return r
			}, warning)
			notify(cmd, fmt.Sprintf("warning: %s may not carry over to real traffic; its training found %s", f.bundle, warning))
		}
	}
}

// read returns what the flags describe. old holds the lists in use, if any are.
func (f *detectFlags) read(cmd *cobra.Command, old *export.ListSet) (bundle *export.Bundle, cfg detect.Config, err error) {
	if err := f.validate(cmd); err != nil {
		return nil, cfg, err
	}
	if bundle, err = f.openBundle(); err != nil {
		return nil, cfg, err
	}
	cfg, err = f.configFor(cmd, bundle, old)
	return bundle, cfg, err
}

func (f *detectFlags) configFor(cmd *cobra.Command, bundle *export.Bundle, old *export.ListSet) (cfg detect.Config, err error) {
	cfg = f.config
	cfg.OnError = func(err error) { notify(cmd, err.Error()) }
	if cmd.Flags().Changed("max-false-positive-rate") {
		if cfg.Threshold, err = bundle.Manifest().ThresholdFor(f.maxFalsePositiveRate); err != nil {
			return cfg, fmt.Errorf("--max-false-positive-rate: %w", err)
		}
	}
	f.lists.Notify = func(notice string) { notify(cmd, notice) }
	cfg.Lists, err = lists.Reload(cmd.Context(), f.lists, old)
	return cfg, withFlag(err)
}

// policyFor returns what the flags of registerPolicy add to a bundle.
func (f *detectFlags) policyFor(cmd *cobra.Command, bundle *export.Bundle) (export.Policy, error) {
	if err := f.validatePolicy(cmd); err != nil {
		return export.Policy{}, err
	}
	cfg, err := f.configFor(cmd, bundle, nil)
	return cfg.Policy(), err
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
	case f.config.Capacity < 2:
		return fmt.Errorf("--capacity is at least 2, not %d", f.config.Capacity)
	case f.config.SaveEvery <= 0:
		return fmt.Errorf("--save-every is a time above 0, such as 30s, not %v", f.config.SaveEvery)
	}
	return f.validatePolicy(cmd)
}

func (f *detectFlags) validatePolicy(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case given("threshold") && !(f.config.Threshold > 0 && f.config.Threshold <= 1):
		return fmt.Errorf("--threshold is a score above 0 and at most 1, not %v", f.config.Threshold)
	case given("protect") && len(f.config.Protect) == 0:
		return errors.New("--protect needs a domain")
	case slices.Contains(f.lists.Block, "-") || slices.Contains(f.lists.Allow, "-"):
		return errors.New("--block and --allow take files here, not standard input")
	}
	for _, domain := range f.config.Protect {
		warnings, err := export.CheckProtected(domain)
		if err != nil {
			return fmt.Errorf("--protect: %w", err)
		}
		for _, warning := range warnings {
			notify(cmd, "warning: "+warning)
		}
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
