package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/model"
)

// Train runs the pipeline, or continues it, and returns the finished run.
func Train(ctx context.Context, cfg Config) (run *Run, err error) {
	cfg.Workers = cmp.Or(cfg.Workers, runtime.GOMAXPROCS(0))
	fixed, err := cfg.check()
	if err != nil {
		return nil, err
	}
	c, unlock, err := cfg.begin()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	if err := cfg.finish(ctx, c, fixed); ctx.Err() != nil && err != nil {
		return nil, fmt.Errorf("stopped: the same command continues %s (%w)", cfg.Dir, context.Cause(ctx))
	} else if err != nil {
		return nil, err
	}
	return Open(cfg.Dir)
}

// check refuses what cannot work before anything is written, sets the grid's
// side, and returns the fixed architecture if there is one.
func (cfg *Config) check() (*model.Architecture, error) {
	s := &cfg.Settings
	if cfg.Data == nil {
		return nil, errors.New("there is no data to train on")
	}
	if cfg.Workers < 0 || cfg.TimeLimit < 0 {
		return nil, errors.New("neither the workers nor the time limit can be negative")
	}
	spec := specFor(cfg.Data.Columns, *s)
	s.Search.Side = model.Side(spec.Width())
	if err := errors.Join(s.validate(), needURLs(cfg.Data.Records, *s), checkSourceWeights(cfg.Data.Records, *s)); err != nil {
		return nil, err
	}
	if len(cfg.URLs)+len(cfg.Popular) > 0 && !spec.NGrams {
		if _, err := feature.NewExtractor(spec, nil); err != nil {
			return nil, fmt.Errorf("a model of this table cannot label URLs: %w", err)
		}
	}
	if s.Architecture == "" {
		return nil, s.Search.Validate()
	}
	architecture, err := model.ParseArchitecture(s.Architecture)
	if err == nil {
		err = architecture.Validate(s.Search.Side)
	}
	if err != nil {
		return nil, err
	}
	s.Architecture = architecture.String()
	return &architecture, nil
}

// begin splits the data, locks the run directory and stores the split in it.
func (cfg *Config) begin() (c *corpus, unlock func() error, err error) {
	c, table, err := splitCorpus(*cfg)
	if err != nil {
		return nil, nil, err
	}
	records, digest, err := c.encode()
	if err != nil {
		return nil, nil, err
	}
	start := startRecord{
		Settings: cfg.Settings, Command: cfg.Command, Files: cfg.Data.Files, RecordsSHA256: digest,
		Notices: cfg.Data.Notices, Warnings: warnings(c, cfg.Settings),
	}
	if cfg.Dir == "" {
		if cfg.Dir, err = defaultDir(start); err != nil {
			return nil, nil, err
		}
	}
	if unlock, err = lockDir(cfg.Dir); err != nil {
		return nil, nil, err
	}
	for _, step := range []func() error{
		func() error { return admit(cfg.Dir, start) },
		func() error { return writeSealed(runFile(cfg.Dir, startFile), start) },
		func() error { return reopen(cfg.Dir) },
		func() error { return writeFile(runFile(cfg.Dir, splitFile), table) },
		func() error { return writeFile(runFile(cfg.Dir, recordsFile), records) },
	} {
		if err := step(); err != nil {
			return nil, nil, errors.Join(err, unlock())
		}
	}
	cfg.notice(fmt.Sprintf("%s: %d training, %d validation and %d test rows", cfg.Dir, len(c.train), len(c.validation), len(c.test)))
	for _, warning := range start.Warnings {
		cfg.notice("warning: " + warning)
	}
	return c, unlock, nil
}

// finish searches, picks the winner, and writes the bundle and the result.
func (cfg Config) finish(ctx context.Context, c *corpus, fixed *model.Architecture) error {
	s := cfg.Settings
	in, p, err := prepare(ctx, c, s)
	if err != nil {
		return err
	}
	var result Result
	var plans []finalPlan
	if fixed != nil {
		plans = []finalPlan{p.planFor("", *fixed, s)}
	} else {
		record, timedOut, err := search(ctx, cfg, p.forSearch(s))
		if err != nil {
			return err
		}
		if result.TimedOut = timedOut; timedOut {
			cfg.notice(fmt.Sprintf("the time limit ended the search after %d generations; the same command searches on", len(record.History.Generations)))
		}
		if plans, err = p.finalPlans(record.History, s); err != nil {
			return err
		}
	}
	winner, finalists, err := p.pick(ctx, cfg, plans)
	if err != nil {
		return err
	}
	result.Winner, result.Finalists = winner.Finalist, finalists
	classifier, err := in.classifier(winner)
	if err != nil {
		return err
	}
	if err := classifier.CanJudgeURLs(); err != nil {
		cfg.notice(err.Error())
	}
	bundle, err := pack(ctx, c, classifier, startRecord{Settings: s, Files: cfg.Data.Files}, ExportOptions{})
	if err != nil {
		return err
	}
	if result.Evaluation, err = evaluateSplit(ctx, bundle, c); err != nil {
		return err
	}
	manifest := bundle.Manifest()
	result.Train, result.Validation, result.Filters = manifest.Metrics.Train, manifest.Metrics.Validation, manifest.Filters
	if err := bundle.Save(runFile(cfg.Dir, bundleFile)); err != nil {
		return err
	}
	return writeSealed(runFile(cfg.Dir, resultFile), resultRecord{result, s.Search.Generations, bundle.Digest()})
}
