// Package inputs is the second stage of a run: it fits the way from a record to a
// network's grid on the training rows. It never reads a test row.
package inputs

import (
	"context"
	"errors"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/text"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Method is a preset's way to make inputs.
type Method struct {
	// Spec chooses the values that a model takes from data with these columns.
	Spec func(columns []string) feature.Spec
	// Check refuses records and options that the method cannot work with.
	Check func(records []dataset.Record, opts Options) error
	// Fit fills in all of in but its Spec.
	Fit func(ctx context.Context, in *Prepared, c *split.Corpus, opts Options) error
}

// Options is what a run tells its method.
type Options struct {
	Seed uint64
	// SourceWeights lists file patterns and their factors: "recent-*.txt=3,old.csv=0.5".
	SourceWeights string
	// Cache is a folder, which may not exist yet, for what is costly to fit again.
	// With ReadOnly nothing may be written there.
	Cache    string
	ReadOnly bool
	Workers  int
	Notice   func(message string)
	// Text holds the rest of what [Text] needs.
	Text web.Options
}

// Prepared is the way from a record to a grid, and the rows that went it.
type Prepared struct {
	Spec              feature.Spec
	Grams             *ngram.Model
	Encoder           *text.Encoder
	Scaler            *model.Scaler
	Train, Validation Examples
}

// Prepare runs the stage, with the keys and features that the run began with.
func (m Method) Prepare(ctx context.Context, c *split.Corpus, opts Options) (*Prepared, error) {
	in := &Prepared{Spec: m.Spec(c.Columns)}
	in.Spec.CanonVersion, in.Spec.LexicalVersion = max(c.CanonVersion, 1), max(c.LexicalVersion, 1)
	if err := m.Fit(ctx, in, c, opts); err != nil {
		return nil, err
	}
	return in, ctx.Err()
}

// Columns takes a table's columns, or a URL's lexical features, and weighs all rows alike.
var Columns = Method{Spec: feature.NewSpec, Check: checkUnweighted, Fit: fitColumns}

func checkUnweighted(_ []dataset.Record, opts Options) error {
	if opts.SourceWeights != "" {
		return errors.New("only the web preset weighs sources")
	}
	return nil
}

func fitColumns(_ context.Context, in *Prepared, c *split.Corpus, _ Options) error {
	trainRows, err := in.values(c.Columns, c.Train)
	if err != nil {
		return err
	}
	validationRows, err := in.values(c.Columns, c.Validation)
	if err != nil {
		return err
	}
	in.Scaler = model.FitScaler(trainRows)
	in.Train, in.Validation = in.examples(trainRows, c.Train, nil), in.examples(validationRows, c.Validation, nil)
	return nil
}

// Side returns the side of the grid.
func (in *Prepared) Side() int { return model.Side(in.Spec.Cells()) }

// Classifier joins the inputs to a network that was trained on them.
func (in *Prepared) Classifier(network *model.Network) (*export.Classifier, error) {
	return export.NewTextClassifier(in.Spec, in.Scaler, network, in.Grams, export.Text{Encoder: in.Encoder})
}

// values returns each record's unscaled values.
func (in *Prepared) values(columns []string, records []dataset.Record) ([][]float32, error) {
	projected, err := Project(in.Spec, columns, records)
	if err != nil {
		return nil, err
	}
	extractor, cannot := feature.NewExtractor(in.Spec, in.Grams)
	rows := make([][]float32, len(records))
	for i, record := range projected {
		if rows[i] = record.Values; rows[i] == nil {
			if cannot != nil {
				return nil, cannot
			}
			rows[i] = make([]float32, in.Spec.Width())
			extractor.Extract(rows[i], record.Key)
		}
	}
	return rows, nil
}

func (in *Prepared) examples(rows [][]float32, records []dataset.Record, weights []float32) Examples {
	cells := in.Side() * in.Side()
	e := Examples{Inputs: make(store.Floats, len(rows)*cells), Targets: make(store.Floats, len(rows)), Weights: weights}
	for i, row := range rows {
		in.Scaler.Apply(e.Inputs[i*cells:(i+1)*cells], row)
		if records[i].Malicious {
			e.Targets[i] = 1
		}
	}
	return e
}
