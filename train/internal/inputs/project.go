package inputs

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
)

// Project returns records as a model with the spec takes them: a table's values
// in the spec's order or, where the table lacks some and has URLs, the key alone.
func Project(spec feature.Spec, columns []string, records []dataset.Record) ([]export.Record, error) {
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
