package summary

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/go-gota/gota/series"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
)

// maxURLs bounds the URLs whose features are extracted for the statistics.
const maxURLs = 100_000

// Summary describes a data set.
type Summary struct {
	// Rows counts all records; those without a label are in neither class.
	Rows      int `json:"rows"`
	Benign    int `json:"benign"`
	Malicious int `json:"malicious"`
	// Duplicates counts the rows that repeat an earlier one, and InBothClasses the
	// distinct records that are labelled both benign and malicious.
	Duplicates    int `json:"duplicates"`
	InBothClasses int `json:"in_both_classes"`
	// Sites counts registrable domains, and is 0 for a table without URLs.
	Sites         int `json:"sites"`
	MissingCells  int `json:"missing_cells"`
	InfiniteCells int `json:"infinite_cells"`
	// ExtraURLs counts the URLs that only pre-train the filters.
	ExtraURLs int `json:"extra_urls"`
	// Classes has the largest category first.
	Classes []Class `json:"classes"`
	// SampledRows is how many rows Columns describes: all of a table, and up to
	// 100,000 evenly spaced ones of a list.
	SampledRows int            `json:"sampled_rows"`
	Columns     []Column       `json:"columns"`
	Files       []dataset.File `json:"files"`
	Notices     []string       `json:"notices,omitempty"`
}

// Class counts the records of one category.
type Class struct {
	Category  string `json:"category"`
	Malicious bool   `json:"malicious"`
	Rows      int    `json:"rows"`
	Distinct  int    `json:"distinct"`
	Sites     int    `json:"sites"`
}

// Column holds the statistics of a column's finite values. As in training, a
// missing cell counts as 0.
type Column struct {
	Name     string  `json:"name"`
	Missing  int     `json:"missing"`
	Infinite int     `json:"infinite"`
	Mean     float32 `json:"mean"`
	// Deviation is the sample standard deviation.
	Deviation float64 `json:"deviation"`
	Min       float32 `json:"min"`
	Median    float32 `json:"median"`
	Max       float32 `json:"max"`
}

// Of summarises data.
func Of(data *dataset.Data) (*Summary, error) {
	if len(data.Records) == 0 {
		return nil, errors.New("there are no records to summarise")
	}
	s := &Summary{Rows: len(data.Records), ExtraURLs: len(data.Extra), Files: data.Files, Notices: data.Notices}
	s.countClasses(data.Records)
	names, rows := featureRows(data)
	if slices.ContainsFunc(rows, func(row []float32) bool { return len(row) != len(names) }) {
		return nil, errors.New("a record's values do not match the columns")
	}
	s.SampledRows = len(rows)
	finite := make([]float64, 0, len(rows))
	for c, name := range names {
		finite = finite[:0]
		for _, row := range rows {
			if value := float64(row[c]); !math.IsInf(value, 0) {
				finite = append(finite, value)
			}
		}
		column := describe(name, finite)
		column.Infinite = len(rows) - len(finite)
		if c < len(data.Missing) {
			column.Missing = data.Missing[c]
		}
		s.MissingCells += column.Missing
		s.InfiniteCells += column.Infinite
		s.Columns = append(s.Columns, column)
	}
	return s, nil
}

func (s *Summary) countClasses(records []dataset.Record) {
	type tally struct {
		Class
		keys, sites map[string]bool
	}
	tallies := map[string]*tally{}
	labels := map[string][2]bool{} // seen as benign, as malicious
	sites := map[string]bool{}
	for _, record := range records {
		t := tallies[record.Category]
		if t == nil {
			t = &tally{Class{Category: record.Category, Malicious: record.Malicious}, map[string]bool{}, map[string]bool{}}
			tallies[record.Category] = t
		}
		key := record.FilterKey()
		t.Rows++
		t.keys[key] = true
		if record.Key != "" {
			site := canon.Site(record.Key)
			t.sites[site], sites[site] = true, true
		}
		seen := labels[key]
		switch {
		case record.Malicious:
			s.Malicious++
			seen[1] = true
		case record.Category != "unlabelled":
			s.Benign++
			seen[0] = true
		}
		labels[key] = seen
	}
	s.Duplicates, s.Sites = len(records)-len(labels), len(sites)
	for _, seen := range labels {
		if seen[0] && seen[1] {
			s.InBothClasses++
		}
	}
	for _, t := range tallies {
		t.Distinct, t.Sites = len(t.keys), len(t.sites)
		s.Classes = append(s.Classes, t.Class)
	}
	slices.SortFunc(s.Classes, func(a, b Class) int { return cmp.Or(b.Rows-a.Rows, cmp.Compare(a.Category, b.Category)) })
}

func featureRows(data *dataset.Data) (names []string, rows [][]float32) {
	if data.Columns != nil {
		for _, record := range data.Records {
			rows = append(rows, record.Values)
		}
		return data.Columns, rows
	}
	features := make([][lexical.Count]float32, min(len(data.Records), maxURLs))
	for i := range features {
		record := data.Records[int64(i)*int64(len(data.Records))/int64(len(features))]
		lexical.Extract(&features[i], "http://"+record.Key)
		rows = append(rows, features[i][:])
	}
	return lexical.Names(), rows
}

// describe sorts values and returns their statistics.
func describe(name string, values []float64) Column {
	if len(values) == 0 {
		return Column{Name: name}
	}
	// Gota's own median sorts through interfaces, which is many times slower.
	slices.Sort(values)
	all := series.Floats(values)
	column := Column{
		Name:   name,
		Mean:   float32(all.Mean()),
		Min:    float32(all.Min()),
		Median: float32(all.Subset([]int{(len(values) - 1) / 2, len(values) / 2}).Mean()),
		Max:    float32(all.Max()),
	}
	if len(values) > 1 {
		column.Deviation = all.StdDev()
	}
	return column
}
