package filterbench

import (
	"context"
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/export/filter"
)

// Lists runs every kind of filter on real keys. The first table deduplicates
// the malicious keys in their order. The second, if there are benign keys,
// looks those up among the malicious ones. Filters are sized for the number of
// distinct malicious keys.
func Lists(ctx context.Context, malicious, benign []string, opts Options) ([]Table, error) {
	if len(malicious) == 0 {
		return nil, errors.New("there are no malicious URLs to fill the filters with")
	}
	keys := asBytes(malicious)
	rows, err := deduplicate(ctx, everyKind(opts), keys)
	if err != nil {
		return nil, err
	}
	distinct := rows[0].Keys
	tables := []Table{{fmt.Sprintf("Deduplication: %d malicious URLs, %d distinct", len(keys), distinct), rows}}
	if len(benign) == 0 {
		return tables, nil
	}
	// A benign URL that is listed twice would count one false positive twice.
	queries := distinctKeys(asBytes(benign), exactSet{})
	rows, err = compare(ctx, everyKind(opts), keys, []querySet{{"benign", func() [][]byte { return queries }}})
	title := fmt.Sprintf("Malicious against benign: %d distinct URLs in, %d distinct URLs looked up", distinct, len(queries))
	return append(tables, Table{title, rows}), err
}

func asBytes(texts []string) [][]byte {
	keys := make([][]byte, len(texts))
	for i, text := range texts {
		keys[i] = []byte(text)
	}
	return keys
}

// deduplicate adds each key that a filter does not have yet. A false positive
// is a first occurrence taken for a repeat; a true repeat is none.
func deduplicate(ctx context.Context, configs []filter.Config, keys [][]byte) ([]Row, error) {
	truth, repeat, found := exactSet{}, make([]bool, len(keys)), make([]bool, len(keys))
	for i, key := range keys {
		repeat[i] = truth.add(key)
	}
	var rows []Row
	for _, cfg := range configs {
		f, row, err := fill(ctx, cfg, len(truth), keys, func(f filter.Filter, i int, key []byte) error {
			if found[i] = f.Has(key); found[i] {
				return nil
			}
			return f.Add(key)
		})
		if err != nil {
			return nil, err
		}
		lookup, lost := judge("stream", row.InsertNanoseconds, repeat, found)
		row.Lookups = []Lookup{lookup}
		row.Theory, err = rateWhileFilling(f, uint64(len(truth)))
		if err := errors.Join(lost, err); err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// rateWhileFilling averages theory's rate from an empty filter to one with so
// many keys, by the midpoint rule.
func rateWhileFilling(f filter.Filter, keys uint64) (mean float64, err error) {
	const steps = 32
	for step := range uint64(steps) {
		rate, err := filter.PredictRate(f, keys*(2*step+1)/(2*steps))
		if err != nil {
			return 0, err
		}
		mean += rate / steps
	}
	return mean, nil
}
