package train

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
)

// inputs is the way from a record to a network's grid, fitted on training rows.
type inputs struct {
	spec   feature.Spec
	grams  *ngram.Model
	scaler *model.Scaler
}

// specFor chooses the values that a model takes from data with these columns.
func specFor(columns []string, s Settings) feature.Spec {
	if s.Preset == presetWeb {
		spec := feature.NewSpec(nil)
		spec.StripWWW, spec.NGrams = true, true
		return spec
	}
	return feature.NewSpec(columns)
}

// needURLs refuses settings that records without URLs cannot meet.
func needURLs(records []dataset.Record, s Settings) error {
	if s.Preset == presetWeb && slices.ContainsFunc(records, func(r dataset.Record) bool { return r.Key == "" }) {
		return errors.New("the web preset needs raw URLs, and this table has only feature values: give URL lists, or another preset")
	}
	return nil
}

// prepare fits the inputs and returns the problem. It never reads a test row.
func prepare(ctx context.Context, c *corpus, s Settings) (inputs, *problem, error) {
	if s.Preset == presetWeb {
		return prepareWeb(ctx, c, s)
	}
	in := inputs{spec: specFor(c.columns, s)}
	trainRows, err := in.values(c.columns, c.train)
	if err != nil {
		return in, nil, err
	}
	validationRows, err := in.values(c.columns, c.validation)
	if err != nil {
		return in, nil, err
	}
	in.scaler = model.FitScaler(trainRows)
	return in, &problem{
		Preset: s.Preset, Side: in.side(), Batch: s.Batch,
		Train:      in.examples(trainRows, c.train, nil),
		Validation: in.examples(validationRows, c.validation, nil),
	}, ctx.Err()
}

func (in inputs) side() int { return model.Side(in.spec.Width()) }

// values returns each record's unscaled values.
func (in inputs) values(columns []string, records []dataset.Record) ([][]float32, error) {
	projected, err := project(in.spec, columns, records)
	if err != nil {
		return nil, err
	}
	extractor, cannot := feature.NewExtractor(in.spec, in.grams)
	rows := make([][]float32, len(records))
	for i, record := range projected {
		if rows[i] = record.Values; rows[i] == nil {
			if cannot != nil {
				return nil, cannot
			}
			rows[i] = make([]float32, in.spec.Width())
			extractor.Extract(rows[i], record.Key)
		}
	}
	return rows, nil
}

// project returns records as a model with the spec takes them: a table's values
// in the spec's order or, where the table lacks some and has URLs, the key alone.
func project(spec feature.Spec, columns []string, records []dataset.Record) ([]export.Record, error) {
	indexes, err := columnIndexes(spec, columns)
	projected := make([]export.Record, len(records))
	for i, r := range records {
		projected[i] = export.Record{Key: r.Key, Malicious: r.Malicious}
		if r.Key == "" && err != nil {
			return nil, err
		}
		if r.Values == nil || err != nil {
			continue
		}
		projected[i].Values = make([]float32, len(indexes))
		for to, from := range indexes {
			projected[i].Values[to] = r.Values[from]
		}
		projected[i].FilterKey = dataset.Record{Key: r.Key, Values: projected[i].Values}.FilterKey()
	}
	return projected, nil
}

// columnIndexes finds a spec's columns in a table, in any letter case.
func columnIndexes(spec feature.Spec, columns []string) ([]int, error) {
	if spec.NGrams {
		return nil, errors.New("this model reads a URL's characters, and the table has only feature values")
	}
	var indexes []int
	var missing []string
	for _, name := range spec.Columns {
		at := slices.Index(columns, name)
		if at < 0 {
			at = slices.IndexFunc(columns, func(column string) bool { return strings.EqualFold(column, name) })
		}
		if at < 0 {
			missing = append(missing, name)
		}
		indexes = append(indexes, at)
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("the table lacks %d of the model's %d columns, such as %q", len(missing), len(spec.Columns), missing[:min(len(missing), 3)])
	}
	return indexes, nil
}

func (in inputs) examples(rows [][]float32, records []dataset.Record, weights []float32) examples {
	cells := in.side() * in.side()
	e := examples{Inputs: make(floats, len(rows)*cells), Targets: make(floats, len(rows)), Weights: weights}
	for i, row := range rows {
		in.scaler.Apply(e.Inputs[i*cells:(i+1)*cells], row)
		if records[i].Malicious {
			e.Targets[i] = 1
		}
	}
	return e
}
