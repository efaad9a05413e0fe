package train

import (
	"context"
	"fmt"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/store"
)

func (p *pipeline) inputOptions() inputs.Options {
	return inputs.Options{
		Seed: p.Settings.Search.Seed, SourceWeights: p.Settings.SourceWeights,
		Cache: p.dir().Path(store.InputsFolder), ReadOnly: p.readOnly, Workers: p.Workers, Notice: p.notice,
		Text: p.textOptions(),
	}
}

// prepare runs the inputs stage.
func (p *pipeline) prepare(ctx context.Context) (err error) {
	if p.inputs, err = p.preset.inputs.Prepare(ctx, p.corpus, p.inputOptions()); err != nil {
		return err
	}
	p.problem = &fit.Problem{
		Side: p.inputs.Side(), Batch: p.Settings.Batch, Fitness: p.preset.fitness,
		Train: p.inputs.Train, Validation: p.inputs.Validation,
	}
	if p.preset.mergeRows && p.Settings.Architecture == "" {
		p.problem = p.problem.Merged()
	}
	return nil
}

// search runs the search stage, unless the architecture is fixed, and returns what
// the final training is to train.
func (p *pipeline) search(ctx context.Context) (plans []final.Plan, timedOut bool, err error) {
	s := p.Settings
	if s.Architecture != "" {
		architecture, err := model.ParseArchitecture(s.Architecture)
		return p.finalStage().Fixed(architecture, s.Search.Epochs), false, err
	}
	candidates := search.Candidates{Method: p.preset.search, Problem: p.problem.Subsample(s.SearchRows, s.Search.Seed)}
	record, timedOut, err := search.Run(ctx, candidates, search.Options{
		Dir: p.dir(), Config: s.Search, FirstRelease: p.corpus.FirstRelease(), TimeLimit: p.TimeLimit,
		Connect:  func(ctx context.Context) (evolve.Evaluator, func() error, error) { return p.connect(ctx, candidates) },
		Progress: p.progress(Searching), Notice: p.notice,
	})
	if err != nil {
		return nil, false, err
	}
	if timedOut {
		p.notice(fmt.Sprintf("the time limit ended the search after %d generations; the same command searches on", len(record.History.Generations)))
	}
	plans, err = p.finalStage().Plans(record.History, s.Finalists, p.finalEpochs())
	return plans, timedOut, err
}

func (p *pipeline) finalStage() final.Stage {
	return final.Stage{
		Method: p.preset.final, Problem: p.problem, Seed: p.Settings.Search.Seed,
		Dir: p.dir(), ReadOnly: p.readOnly, FirstRelease: p.corpus.FirstRelease(),
		MaxParameters: p.Settings.Search.MaxParameters, Workers: p.Workers, Progress: p.progress(Finishing),
	}
}

// classifier joins a finalist to the inputs that it was trained on.
func (p *pipeline) classifier(f *final.Finalist) (*export.Classifier, error) {
	network, err := f.Network(p.problem.Side)
	if err != nil {
		return nil, err
	}
	return p.inputs.Classifier(network)
}
