package split

import (
	"slices"
	"strconv"

	"github.com/deepbf/deepbf/dataset"
)

// Options steers [Split].
type Options struct {
	dataset.SplitOptions
	// ByDate trains on the past and tests on the future.
	ByDate bool
	// Given counts the last records, which [Join] has put there.
	Given Given
	// Traffic is nil but for the web preset.
	Traffic *Traffic
}

// Dealt is a new corpus, and how it came about.
type Dealt struct {
	*Corpus
	// Table is the text of split.csv.
	Table []byte
	// Notices and Cautions say what a split by date did, and what that cannot show.
	Notices, Cautions []string
}

// Split deals the data into its parts. The share of a part that is given goes to
// the training rows.
func Split(data *dataset.Data, opts Options) (d Dealt, err error) {
	own := data.Records[:len(data.Records)-opts.Given.Validation-opts.Given.Test]
	var parts []dataset.Part
	if opts.ByDate {
		parts, err = d.byDate(own, opts)
	} else {
		parts, err = opts.deal(own)
	}
	if err == nil && opts.Traffic != nil {
		err = opts.Traffic.redeal(own, parts, opts.Given, opts.Seed)
	}
	if err != nil {
		return d, err
	}
	parts = slices.Concat(parts,
		slices.Repeat([]dataset.Part{dataset.Validation}, opts.Given.Validation), slices.Repeat([]dataset.Part{dataset.Test}, opts.Given.Test))

	c := &Corpus{Versions: Latest(), Columns: data.Columns, Extra: undated(data.Extra), Given: opts.Given}
	lists := map[dataset.Part]*[]dataset.Record{dataset.Train: &c.Train, dataset.Validation: &c.Validation, dataset.Test: &c.Test}
	var until dataset.Date
	if t := opts.Traffic; t != nil {
		c.Sources, until = t.Sources, t.Until
	}
	d.Corpus, d.Table = c, []byte("row,split\n")
	for row, part := range parts {
		record := data.Records[row]
		if until == 0 || part != dataset.Test {
			record.Date = 0 // only a test of ageing needs it
		}
		if part == reference {
			c.Reference = append(c.Reference, record)
		} else if list := lists[part]; list != nil {
			*list = append(*list, record)
			d.Table = append(strconv.AppendInt(d.Table, int64(row), 10), ","+part.String()+"\n"...)
		}
	}
	return d, nil
}

// deal deals the records at random into the parts that are not given.
func (o Options) deal(records []dataset.Record) ([]dataset.Part, error) {
	parts, err := dataset.Split(records, o.SplitOptions)
	for i, part := range parts {
		if o.Given.has(part) {
			parts[i] = dataset.Train
		}
	}
	return parts, err
}

func undated(records []dataset.Record) []dataset.Record {
	records = slices.Clone(records)
	for i := range records {
		records[i].Date = 0
	}
	return records
}
