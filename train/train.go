package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Train runs the pipeline, or continues it, and returns the finished run.
func Train(ctx context.Context, cfg Config) (run *Run, err error) {
	cfg.Workers = cmp.Or(cfg.Workers, runtime.GOMAXPROCS(0))
	p := &pipeline{Config: cfg}
	if err := p.check(); err != nil {
		return nil, err
	}
	unlock, err := p.begin()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	if err := p.finish(ctx); ctx.Err() != nil && err != nil {
		return nil, fmt.Errorf("stopped: the same command continues %s (%w)", p.Dir, context.Cause(ctx))
	} else if err != nil {
		return nil, err
	}
	return Open(p.Dir)
}

// pipeline hands each stage its part of the preset and what the stages before it made.
type pipeline struct {
	Config
	preset preset
	start  startRecord
	// given counts the last records of Data, once those of Validation and Test have joined them.
	given split.Given
	// readOnly leaves the directory as it is.
	readOnly bool

	corpus  *split.Corpus
	inputs  *inputs.Prepared
	problem *fit.Problem
}

func (p *pipeline) dir() store.Dir { return store.Dir(p.Dir) }

// check refuses what cannot work before anything is written, finds the preset
// and sets the grid's side.
func (p *pipeline) check() (err error) {
	s := &p.Settings
	if p.Data == nil {
		return errors.New("there is no data to train on")
	}
	if p.Workers < 0 || p.TimeLimit < 0 {
		return errors.New("neither the workers nor the time limit can be negative")
	}
	if p.Validation != nil && p.Test != nil && (s.SplitBy == splitByDate || s.TrainShare != 0) {
		return errors.New("with the validation and the test rows both given, all the data is for training: there is nothing to split by date or by a share")
	}
	if p.Data, p.given, err = split.Join(p.Data, p.Validation, p.Test); err != nil {
		return err
	}
	if p.preset, err = findPreset(s.Preset, s.Revision); err != nil {
		return err
	}
	s.Revision = p.preset.defaults.Revision
	spec := p.preset.inputs.Spec(p.Data.Columns)
	s.Search.Side = model.Side(spec.Cells())
	if err := errors.Join(s.validate(), p.checkTraffic(), p.preset.inputs.Check(p.Data.Records, p.inputOptions())); err != nil {
		return err
	}
	if len(p.URLs)+len(p.Popular) > 0 && !spec.NGrams {
		if _, err := feature.NewExtractor(spec, nil); err != nil {
			return fmt.Errorf("a model of this table cannot label URLs: %w", err)
		}
	}
	if s.Architecture == "" {
		return s.Search.Validate()
	}
	architecture, err := model.ParseArchitecture(s.Architecture)
	if err == nil {
		err = architecture.Validate(s.Search.Side)
	}
	if err != nil {
		return err
	}
	s.Architecture = architecture.String()
	return nil
}

// finish runs the stages after the split, and writes the bundle and the result.
func (p *pipeline) finish(ctx context.Context) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	plans, timedOut, err := p.search(ctx)
	if err != nil {
		return err
	}
	winner, finalists, err := p.finalStage().Pick(ctx, plans)
	if err != nil {
		return err
	}
	classifier, err := p.classifier(winner)
	if err != nil {
		return err
	}
	if classifier, err = p.withCategories(ctx, classifier, winner, plans); err != nil {
		return err
	}
	if err := classifier.CanJudgeURLs(); err != nil {
		p.notice(err.Error())
	}
	b, err := p.preset.bundle.Build(ctx, p.corpus, classifier, p.Settings.bundleOptions(p.start.Files))
	if err != nil {
		return err
	}

	manifest := b.Manifest()
	result := Result{
		Winner: newFinalist(winner), TimedOut: timedOut,
		Train: manifest.Metrics.Train, Validation: manifest.Metrics.Validation, Filters: manifest.Filters,
	}
	for _, f := range finalists {
		result.Finalists = append(result.Finalists, newFinalist(f))
	}
	if result.Evaluation, err = evaluateSplit(ctx, b, export.Policy{}, p.corpus); err != nil {
		return err
	}
	predictions, err := predictSplit(ctx, b, p.corpus, p.dir())
	if err != nil {
		return err
	}
	result.Mistakes = confidentMistakes(predictions)
	if result.Importance, err = p.importance(ctx, b); err != nil {
		return err
	}
	if err := b.Save(p.dir().Path(store.BundleFile)); err != nil {
		return err
	}
	return store.Write(p.dir().Path(store.ResultFile), resultVersion, resultRecord{result, p.Settings.Search.Generations, b.Digest()})
}
