package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/model/text"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Source says how the records of one file count in the web preset.
type Source struct {
	// File is the Name of a file of the data.
	File string
	// Kind is the kind of traffic or of attack; empty means "other". The rate of false
	// blocks must hold for each benign kind, and Strictness times over. Zero means 1.
	Kind       string
	Strictness float64
	// Publisher is shared by files that must not vouch for each other's sites. Empty
	// means that the file is a publisher of its own.
	Publisher string
	// Weight, from 0.01 to 100, multiplies the rows' share of the training. Zero means 1.
	Weight float64
	// TrainOnly keeps the rows out of every figure. The rows of HeldOut files are the
	// test rows, less the malicious ones on sites of the other files.
	TrainOnly, HeldOut bool
}

// web1 reads a URL's text with an encoder, and goes by the worst kind of traffic.
func web1() preset {
	p := web0()
	s := &p.defaults
	s.Revision, s.MaxPerSite, s.SearchRows = 1, 200, 0
	s.Search.Population, s.Search.Generations, s.Search.Epochs = 12, 5, 2
	s.Search.MaxFLOPs = 3e5
	p.inputs, p.traffic = inputs.Text, true
	p.fitness = fit.Fitness{Name: "detection by the worst kind", Of: func(samples []metrics.Sample, rows inputs.Examples) float64 {
		return web.Detection(samples, rows.Kinds)
	}}
	p.final.Recipe = always(fit.Recipe{Rate: 3e-3, Anneal: true, WeightDecay: 0.05, Averaging: 0.3})
	p.bundle.ByKind = true
	return p
}

// checkTraffic refuses the settings of the web preset where they are wrong or
// would have no effect.
func (p *pipeline) checkTraffic() error {
	s := p.Settings
	if !p.preset.traffic {
		if len(p.Sources) > 0 || s.Encoder != "" || s.EncoderPasses != 0 || s.Until != "" {
			return errors.New("only the web preset has kinds of sources, a text encoder and a last date")
		}
		return nil
	}
	var problems []error
	if s.Encoder != "" {
		_, err := text.ParseShape(s.Encoder)
		problems = append(problems, err)
	} else if s.Architecture != "" && min(s.Search.Population, s.Search.Generations) < 1 {
		problems = append(problems, errors.New("the search for the encoder's shape needs a population and generations of 1 or more"))
	}
	if s.EncoderPasses < 0 || s.EncoderPasses > 100 {
		problems = append(problems, fmt.Errorf("the encoder's passes are %d: give 1 to 100", s.EncoderPasses))
	}
	if _, err := s.until(); err != nil {
		problems = append(problems, err)
	}
	for _, source := range p.Sources {
		switch {
		case !slices.ContainsFunc(p.Data.Files, func(f dataset.File) bool { return f.Name == source.File }):
			problems = append(problems, fmt.Errorf("the source %q is no file of the data", source.File))
		case source.Weight != 0 && !(source.Weight >= 0.01 && source.Weight <= 100):
			problems = append(problems, fmt.Errorf("the weight of %q is %v: give 0.01 to 100", source.File, source.Weight))
		case source.Strictness != 0 && !(source.Strictness >= 1 && source.Strictness <= 100):
			problems = append(problems, fmt.Errorf("the strictness of %q is %v: give 1 to 100", source.Kind, source.Strictness))
		}
	}
	if p.Test != nil && (s.Until != "" || slices.ContainsFunc(p.Sources, func(s Source) bool { return s.HeldOut })) {
		problems = append(problems, errors.New("the test rows are given, so none can be held out by publisher or by date"))
	}
	return errors.Join(problems...)
}

func (s Settings) until() (dataset.Date, error) {
	if s.Until == "" {
		return 0, nil
	}
	day, err := time.Parse(time.DateOnly, s.Until)
	if err != nil || dataset.DateOf(day) <= 0 {
		return 0, fmt.Errorf("cannot read the last date %q: write it as 2025-12-31", s.Until)
	}
	return dataset.DateOf(day), nil
}

// traffic returns the rules for the split of the settings' preset, or nil if it has none.
func (p *pipeline) traffic(s Settings) *split.Traffic {
	if named, err := findPreset(s.Preset, s.Revision); err != nil || !named.traffic {
		return nil
	}
	t := &split.Traffic{Popular: p.Popular, Thin: s.SplitBy == splitBySite && s.TrainShare == 0}
	t.Until, _ = s.until() // which has been checked
	for _, source := range p.Sources {
		t.Sources = append(t.Sources, split.Source(source))
	}
	return t
}

// textOptions gives the search for the encoder's shape a part of the grid's budget.
func (p *pipeline) textOptions() web.Options {
	s := p.Settings
	shape, _ := text.ParseShape(s.Encoder) // or none
	show, start := p.progress(Encoding), time.Time{}
	return web.Options{
		Shape: shape, Passes: cmp.Or(s.EncoderPasses, 5), Population: min(s.Search.Population, 4), Generations: min(s.Search.Generations, 3),
		Connect: func(ctx context.Context, trials *web.Trials) (evolve.Evaluator, func() error, error) {
			if p.Evaluator == nil {
				return evolve.Local(p.Workers, trials.Score), func() error { return nil }, nil
			}
			sealed, err := store.Seal(payloadVersion, payload{Preset: s.Preset, Revision: s.Revision, Trials: trials})
			if err != nil {
				return nil, nil, err
			}
			return p.Evaluator(ctx, sealed, trials.Score)
		},
		Progress: func(done float64) {
			start = cmp.Or(start, time.Now())
			show(float64(int(100*done)), 100, 0, time.Duration(float64(time.Since(start))*(1-done)/done))
		},
	}
}
