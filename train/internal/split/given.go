package split

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/feature"
)

// Given counts the validation and test rows that the user has set aside.
type Given struct {
	Validation int `json:"validation,omitempty"`
	Test       int `json:"test,omitempty"`
}

func (g Given) has(part dataset.Part) bool {
	return part == dataset.Validation && g.Validation > 0 || part == dataset.Test && g.Test > 0
}

// Join returns the data followed by the given validation and test rows, in the
// data's columns. Either may be nil.
func Join(data, validation, test *dataset.Data) (*dataset.Data, Given, error) {
	if validation == nil && test == nil {
		return data, Given{}, nil
	}
	joined := *data
	add := func(part dataset.Part, more *dataset.Data) (int, error) {
		if more == nil {
			return 0, nil
		}
		records, err := inColumns(data.Columns, more)
		if err != nil {
			return 0, fmt.Errorf("the given %s rows %w", part, err)
		}
		// The threshold and the winner are chosen on the validation rows.
		if part == dataset.Validation && !slices.ContainsFunc(records, func(r dataset.Record) bool { return r.Malicious != records[0].Malicious }) {
			return 0, errors.New("the given validation rows have only one class, and need both")
		}
		joined.Records, joined.Files = slices.Concat(joined.Records, records), slices.Concat(joined.Files, more.Files)
		joined.Notices = slices.Concat(joined.Notices, more.Notices)
		return len(records), nil
	}
	var given Given
	var err error
	if given.Validation, err = add(dataset.Validation, validation); err == nil {
		given.Test, err = add(dataset.Test, test)
	}
	return &joined, given, err
}

// inColumns returns the records with the values of the columns, which are found by
// name or else computed from the URLs. Its errors follow "the rows".
func inColumns(columns []string, data *dataset.Data) ([]dataset.Record, error) {
	if len(data.Records) == 0 {
		return nil, errors.New("are none")
	}
	var indexes []int
	var missing []string
	for _, name := range columns {
		at := slices.Index(data.Columns, name)
		if at < 0 {
			at = slices.IndexFunc(data.Columns, func(column string) bool { return strings.EqualFold(column, name) })
		}
		if indexes = append(indexes, at); at < 0 {
			missing = append(missing, name)
		}
	}
	hasURLs := !slices.ContainsFunc(data.Records, func(r dataset.Record) bool { return r.Key == "" })
	extractor, cannot := feature.NewExtractor(feature.NewSpec(columns), nil)
	switch {
	case columns == nil && !hasURLs:
		return nil, errors.New("have only feature values, and the training data is URLs")
	case len(missing) > 0 && (!hasURLs || cannot != nil):
		return nil, fmt.Errorf("lack %d of the training data's %d columns, such as %q", len(missing), len(columns), missing[:min(len(missing), 3)])
	}
	records := slices.Clone(data.Records)
	for i, r := range records {
		if records[i].Values = nil; columns == nil {
			continue
		}
		values := make([]float32, len(columns))
		if len(missing) > 0 {
			extractor.Extract(values, r.Key)
		} else {
			for to, from := range indexes {
				values[to] = r.Values[from]
			}
		}
		records[i].Values = values
	}
	return records, nil
}

// overlaps warns of the given rows, and their sites, that an earlier part has too.
func (c *Corpus) overlaps() (warnings []string) {
	for _, pair := range []struct {
		part, earlierPart dataset.Part
		rows, earlier     []dataset.Record
	}{
		{dataset.Validation, dataset.Train, c.Validation, c.Train},
		{dataset.Test, dataset.Train, c.Test, c.Train},
		{dataset.Test, dataset.Validation, c.Test, c.Validation},
	} {
		if !c.Given.has(pair.part) && !c.Given.has(pair.earlierPart) {
			continue
		}
		rows, sites, onSites := c.shared(pair.rows, pair.earlier)
		earlier := map[dataset.Part]string{dataset.Train: "training", dataset.Validation: "validation"}[pair.earlierPart]
		if rows > 0 {
			warnings = append(warnings, fmt.Sprintf("rows on both sides of the split: %d of %d %s rows are also in the %s rows, "+
				"so the %[3]s figures are too good; remove them from one side", rows, len(pair.rows), pair.part, earlier))
		}
		if sites > 0 && pair.earlierPart == dataset.Train {
			warnings = append(warnings, fmt.Sprintf("sites on both sides of the split: %d of %d %s URLs are from %d sites that are also in the training rows, "+
				"so the %[3]s figures overstate what new sites will get", onSites, len(pair.rows), pair.part, sites))
		}
	}
	return warnings
}

// shared counts the records that the others have too, by URL or by values; the sites
// that both have; and the records on those sites.
func (c *Corpus) shared(records, others []dataset.Record) (rows, sites, onSites int) {
	byValues := func(r dataset.Record) string {
		if r.Values == nil {
			return ""
		}
		return dataset.Record{Values: r.Values}.FilterKey()
	}
	known, knownSites := map[string]bool{}, map[string]bool{}
	for _, r := range others {
		known[r.Key], known[byValues(r)] = true, true
		if r.Key != "" {
			knownSites[c.Site(r.Key)] = true
		}
	}
	delete(known, "")
	found := map[string]bool{}
	for _, r := range records {
		if known[r.Key] || known[byValues(r)] {
			rows++
		}
		if r.Key != "" && knownSites[c.Site(r.Key)] {
			found[c.Site(r.Key)] = true
			onSites++
		}
	}
	return rows, len(found), onSites
}
