package web

import (
	"context"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/dataset/trust"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model/text"
	"github.com/deepbf/deepbf/train/internal/split"
)

// Options steers [Fit].
type Options struct {
	Seed    uint64
	Workers int
	// Weight returns the factor of a record's source.
	Weight func(dataset.Record) float64
	// Passes is how many examples the models learn from, for each training row.
	Passes int
	// Shape is the encoder's. If it is zero, a search picks one, with the evaluator
	// that Connect returns for its trials, and tells it to Chosen.
	Shape                   text.Shape
	Population, Generations int
	Connect                 func(context.Context, *Trials) (e evolve.Evaluator, close func() error, err error)
	Chosen                  func(shape text.Shape, trials int) error
	// Progress gets the share of the examples that have been learned.
	Progress func(done float64)
}

// Cells is labelled rows of a grid's unscaled values.
type Cells struct {
	Values           [][]float32
	Targets, Weights []float32
}

// Fitted is the models before the grid, and the rows for the network over it.
type Fitted struct {
	Grams   *ngram.Model
	Encoder *text.Encoder
	// Train comes from sites that neither model has learned. Validation is a sample of
	// each kind, and Kinds holds each row's.
	Train, Validation Cells
	Kinds             []Kind
}

// Fit trains the models on a corpus's training rows.
func Fit(ctx context.Context, c *split.Corpus, spec feature.Spec, opts Options) (f *Fitted, err error) {
	table := trust.Fit(evidence(c))
	base, aside := divide(c, table, opts)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	basePool, asidePool := newPool(table, base), newPool(table, aside)
	if opts.Shape == (text.Shape{}) {
		if opts.Shape, err = searchShape(ctx, basePool, asidePool, opts); err != nil {
			return nil, fmt.Errorf("searching for the text encoder's shape: %w", err)
		}
	}
	const fewestExamples = 4000 // for each pass
	training, err := newEncoderTraining(opts.Shape, opts.Passes*max(len(base), fewestExamples), opts.Seed, opts.Workers)
	if err != nil {
		return nil, err
	}
	grams := ngram.NewLearner(table.Table, vocabulary(base), opts.Seed)
	if err := learnBoth(ctx, basePool.stream(opts.Seed), training, grams, opts.Workers, opts.Progress); err != nil {
		return nil, err
	}
	f = &Fitted{Grams: grams.Model()}
	if f.Encoder, err = training.Encoder(); err != nil {
		return nil, err
	}
	return f, f.fillCells(ctx, c, spec, asidePool, opts)
}

// vocabulary returns the rows that teach words and spelling. They are benign, since
// machine-made names would teach that any spelling is usual.
func vocabulary(rows []row) (examples []ngram.Example) {
	const most = 700_000
	benign := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.malicious })
	for i := 0; i < len(benign); i += len(benign)/most + 1 {
		examples = append(examples, ngram.Example{Key: benign[i].key, Site: canon.Site(benign[i].key)})
	}
	return examples
}

func (f *Fitted) fillCells(ctx context.Context, c *split.Corpus, spec feature.Spec, aside *pool, opts Options) error {
	extractor, err := feature.NewExtractor(spec, f.Grams)
	if err != nil {
		return err
	}
	cells := func(examples []example) (Cells, error) {
		out := Cells{Values: make([][]float32, len(examples))}
		for _, e := range examples {
			out.Targets, out.Weights = append(out.Targets, float32(class(e.malicious))), append(out.Weights, e.weight)
		}
		return out, inParallel(ctx, len(examples), opts.Workers, func(from, to int) {
			values, codes := make([]float32, spec.Width()), len(spec.Columns)+1
			for i, e := range examples[from:to] {
				profile := aside.table.Newcomer(e.key, e.malicious)
				extractor.ExtractProfile(values, e.key, &profile)
				row := append(make([]float32, 0, spec.Cells()), values[:spec.Cells()]...)
				f.Encoder.Logits(row[codes:], values[codes:])
				out.Values[from+i] = row
			}
		})
	}
	s, examples := aside.stream(opts.Seed+1), make([]example, min(max(2*len(aside.members), 2000), 100_000))
	for i := range examples {
		examples[i] = s.next()
	}
	if f.Train, err = cells(examples); err != nil {
		return err
	}
	examples = examples[:0]
	for _, m := range sampleKinds(measured(c.Validation, c.Sources)[:len(c.Validation)]) {
		examples, f.Kinds = append(examples, m.example), append(f.Kinds, m.Kind)
	}
	f.Validation, err = cells(examples)
	return err
}

// sampleKinds keeps so many rows of each kind that scoring a candidate stays cheap.
func sampleKinds(rows []Measured) (kept []Measured) {
	const most = 6000
	counts := map[Kind]uint64{}
	for _, m := range rows {
		counts[m.Kind]++
	}
	for _, m := range rows {
		if xxh3.HashString(m.key)%counts[m.Kind] < most*uint64(1+class(m.malicious)) {
			kept = append(kept, m)
		}
	}
	return kept
}
