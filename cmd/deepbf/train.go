package main

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
	"github.com/deepbf/deepbf/train/report"
)

func init() { commands = append(commands, newTrainCommand) }

// syntheticURLs is the size of the built-in sample.
const syntheticURLs = 6000

type trainCommand struct {
	data             dataFlags
	validation, test givenFlags
	recipe           recipeFlags
	cluster          clusterFlags
	settings         train.Settings
	urls, popular    []string
	dir, seeds       string
	workers          int
	timeLimit        time.Duration
	json             bool
	// recorded holds the flags that go into the command that repeats the run.
	recorded *pflag.FlagSet
	// loaded keeps the data for the next seed, since standard input can be read only once.
	loaded struct{ data, validation, test *dataset.Data }
}

func newTrainCommand() *cobra.Command {
	t := &trainCommand{recorded: pflag.NewFlagSet("", pflag.ContinueOnError)}
	cmd := &cobra.Command{
		Use:   "train [DATA...]",
		Short: "Evolve a CNN on labelled data and pack it into a bundle",
		Long: `Train splits the data 60/25/15, evolves CNNs on the training rows, picks the
winner on the validation rows, and reports its figures on the test rows. The run
directory gets the bundle, a report and the record of every candidate.

DATA is labelled tables, URL lists with labels, or ISCX-URL-2016 as downloaded.
With no data, train uses built-in synthetic URLs.

The same command continues a run that was interrupted. The defaults shown below
are those of the default preset.`,
		Example: `  deepbf train --preset quick
  deepbf train ISCXURL2016.zip --set phishing -o runs/phishing
  deepbf train ISCXURL2016.zip --set each --seeds 1,2,3 -o runs/iscx
  deepbf train --preset web --malicious phish.txt --benign links.txt -o runs/web
  deepbf train --recipe recipe.json --benign ours.txt -o runs/ours
  deepbf train table.csv --architecture 'conv(3,16) conv(3,32) maxpool(2) dense(128)'`,
		RunE: t.run,
	}
	flags := cmd.Flags()
	flags.SortFlags, t.recorded.SortFlags = false, false
	t.data.register(cmd)
	t.recipe.register(flags)
	t.validation.register(flags, "validation")
	t.test.register(flags, "test")
	registerColumn(cmd)
	flags.StringArrayVar(&t.urls, "urls", nil, "list at `PATH` of more URLs for the winner to label into the filters (repeatable)")
	flags.StringArrayVar(&t.popular, "popular", nil, "list at `PATH` of sites whose home pages are never blocked (repeatable)")
	t.settings, _ = train.Preset("default") // which exists
	bindSettings(flags, &t.settings)
	flags.DurationVar(&t.timeLimit, "time-limit", 0, "end the search after this `TIME`, such as 10m, and go on to the final training")
	flags.StringVarP(&t.dir, "output", "o", "", "run directory `RUN` (default: under runs/, named after the data and settings)")
	t.recorded.AddFlagSet(flags)
	flags.StringVar(&t.seeds, "seeds", "", "one run for each seed in a `LIST` such as 1,2,3 or 1-5, in RUN/seed-N, and then their mean and spread")
	cmd.MarkFlagsMutuallyExclusive("seed", "seeds")
	flags.IntVar(&t.workers, "workers", runtime.GOMAXPROCS(0), "candidates to train at once on this machine")
	t.cluster.register(cmd)
	flags.BoolVar(&t.json, "json", false, "print the result as JSON")
	return cmd
}

func (t *trainCommand) run(cmd *cobra.Command, args []string) error {
	if err := t.recipe.open(cmd.Flags()); err != nil {
		return err
	}
	cfg, err := t.config(cmd)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("seeds") {
		return t.runSeeds(cmd, args, cfg)
	}
	runs, err := t.trainSeed(cmd, args, cfg)
	switch {
	case err != nil:
		return err
	case t.eachSet():
		return printSets(cmd, runs, t.json)
	case t.json:
		return printJSON(cmd.OutOrStdout(), newTrainOutput(runs[0]))
	}
	return printTables(cmd.OutOrStdout(), func(t *tables) { t.result(runs[0]) })
}

func (t *trainCommand) eachSet() bool { return strings.EqualFold(t.data.set, eachSet) }

// trainSeed makes the runs of one seed: one, or five with --set each.
func (t *trainCommand) trainSeed(cmd *cobra.Command, args []string, cfg train.Config) ([]*train.Run, error) {
	cfg.Command = repeatCommand(t.recorded, args)
	if t.eachSet() {
		return t.trainEachSet(cmd, args, cfg)
	}
	run, err := t.trainSet(cmd, args, t.data.set, cfg)
	return []*train.Run{run}, err
}

// trainSet makes one run.
func (t *trainCommand) trainSet(cmd *cobra.Command, args []string, set string, cfg train.Config) (*train.Run, error) {
	if t.loaded.data == nil || t.eachSet() {
		if err := t.load(cmd, args, set); err != nil {
			return nil, err
		}
	}
	cfg.Data, cfg.Validation, cfg.Test = t.loaded.data, t.loaded.validation, t.loaded.test
	if t.recipe.given() {
		if err := t.recipe.load(cmd, &cfg); err != nil {
			return nil, err
		}
	}
	if cfg.Data == nil {
		cfg.Data = dataset.Synthetic(syntheticURLs, cfg.Settings.Search.Seed)
		notify(cmd, "no data was given, so this run uses built-in synthetic URLs: its figures say nothing about real ones")
	}
	return trainAndReport(cmd, cfg)
}

func (t *trainCommand) load(cmd *cobra.Command, args []string, set string) (err error) {
	flags := t.data
	flags.set, flags.keepLabels = set, t.settings.Categories
	if len(flags.sources(args)) == 0 {
		if set != "" {
			return errors.New("--set needs the ISCX-URL-2016 zip or folder as an argument")
		}
		if !t.recipe.given() && (t.validation.given() || t.test.given()) {
			return errors.New("--validation and --test need data to train on too")
		}
	} else if t.loaded.data, err = flags.load(cmd, args, t.recipe.given()); err != nil {
		return err
	}
	if t.loaded.validation, err = t.validation.load(cmd, "validation", flags); err != nil {
		return err
	}
	t.loaded.test, err = t.test.load(cmd, "test", flags)
	return err
}

// config returns all of a run's configuration but its data.
func (t *trainCommand) config(cmd *cobra.Command) (cfg train.Config, err error) {
	cfg = train.Config{Dir: t.dir, Workers: t.workers, TimeLimit: t.timeLimit}
	if cfg.Settings, err = settingsFrom(cmd.Flags(), t.settings.Preset); err != nil {
		return cfg, err
	}
	if unused := unusedSearchFlags(cmd.Flags(), cfg.Settings); len(unused) > 0 {
		notify(cmd, "--architecture trains one network here, for --epochs epochs, and ignores "+strings.Join(unused, ", "))
	}
	if cfg.Evaluator, err = t.cluster.evaluator(cmd, t.workers); err != nil {
		return cfg, err
	}
	if t.workers < 0 || t.workers == 0 && cfg.Evaluator == nil {
		return cfg, fmt.Errorf("--workers is %d: give 1 or more, or 0 together with --nats or --listen", t.workers)
	}
	if cfg.URLs, err = readKeys(cmd, t.urls); err != nil {
		return cfg, err
	}
	cfg.Popular, err = readKeys(cmd, t.popular)
	return cfg, err
}

func trainAndReport(cmd *cobra.Command, cfg train.Config) (*train.Run, error) {
	display := newProgressDisplay(cmd.ErrOrStderr())
	defer display.close()
	// A cluster's notices come from other goroutines, and must not land in the bar.
	cmd.SetErr(display)
	defer cmd.SetErr(display.w)
	cfg.Progress = display.show
	cfg.Notice = func(message string) { notify(cmd, message) }
	run, err := train.Train(cmd.Context(), cfg)
	if err != nil {
		return nil, err
	}
	page, err := report.Save(run)
	if err != nil {
		return nil, fmt.Errorf("the run has finished, but its report is missing: %w", err)
	}
	warnOfIdleThreshold(cmd, run.Result.Threshold)
	notify(cmd, "the report is "+page)
	return run, nil
}

// warnOfIdleThreshold explains a threshold above every score.
func warnOfIdleThreshold(cmd *cobra.Command, threshold float64) {
	if threshold > 1 {
		notify(cmd, "warning: this model blocks nothing, since no threshold catches a malicious validation row "+
			"within the false-positive rate; add data, train longer, or raise --max-false-positive-rate")
	}
}

type trainOutput struct {
	Set          string                  `json:"set,omitempty"`
	Run          string                  `json:"run"`
	Bundle       string                  `json:"bundle"`
	Architecture string                  `json:"architecture"`
	Candidate    string                  `json:"candidate"`
	Parameters   int                     `json:"parameters"`
	Threshold    float64                 `json:"threshold"`
	Train        metrics.Report          `json:"train"`
	Validation   metrics.Report          `json:"validation"`
	Test         metrics.Report          `json:"test"`
	Categories   *metrics.CategoryReport `json:"categories,omitempty"`
	Filters      export.Filters          `json:"filters"`
	Warnings     []string                `json:"warnings"`
}

func newTrainOutput(run *train.Run) trainOutput {
	r := run.Result
	return trainOutput{
		Run: run.Dir, Bundle: run.BundlePath(), Architecture: r.Winner.Architecture.String(), Candidate: r.Winner.ID,
		Parameters: r.Winner.Parameters, Threshold: r.Threshold, Train: r.Train, Validation: r.Validation, Test: r.Test,
		Categories: r.Classification, Filters: r.Filters, Warnings: append([]string{}, run.Warnings...),
	}
}
