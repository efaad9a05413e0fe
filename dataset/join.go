package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/lexical"
)

// join puts the files' records together under one set of columns.
func (d *Data) join(sheets []*sheet) error {
	main := slices.DeleteFunc(slices.Clone(sheets), func(s *sheet) bool { return s.extra })
	if err := d.chooseColumns(main); err != nil {
		return err
	}
	total := 0
	for _, s := range main {
		total += len(s.rows)
	}
	d.Records = make([]Record, 0, total)
	records, extra := newCensus(total), newCensus(0)
	for _, s := range sheets {
		if count := len(s.rows); s.extra {
			d.Extra = s.appendRecords(d.Extra)
			s.file.Duplicates = extra.add(d.Extra[len(d.Extra)-count:])
		} else {
			if err := d.arrange(s, main[0]); err != nil {
				return err
			}
			d.Records = s.appendRecords(d.Records)
			s.file.Duplicates = records.add(d.Records[len(d.Records)-count:])
		}
		d.Files = append(d.Files, s.file)
	}
	d.Notices = slices.Concat(d.Notices, fileNotices(sheets), d.skewNotice())
	d.Notices = append(append(d.Notices, records.conflicts()...), extra.conflicts()...)
	return nil
}

// fileNotices says each thing once, however many files it holds for.
func fileNotices(sheets []*sheet) []string {
	var notices []string
	files := map[string][]string{}
	for _, s := range sheets {
		for _, notice := range s.notices {
			if files[notice] == nil {
				notices = append(notices, notice)
			}
			files[notice] = append(files[notice], s.file.Name)
		}
	}
	for i, notice := range notices {
		subject := input.Printable(files[notice][0])
		if others := len(files[notice]) - 1; others > 0 {
			subject += fmt.Sprintf(" and %d more", others)
		}
		notices[i] = subject + ": " + notice
	}
	return notices
}

func (d *Data) chooseColumns(sheets []*sheet) error {
	list := slices.IndexFunc(sheets, func(s *sheet) bool { return s.layout.Columns == nil })
	if list < 0 {
		d.Columns = slices.SortedFunc(slices.Values(sheets[0].layout.Columns), compareColumns)
		d.Missing = make([]int, len(d.Columns))
		return nil
	}
	for _, s := range sheets {
		if !s.layout.HasURL {
			return fmt.Errorf(`%s is a table of features without URLs and %s is a list of URLs; use one kind, or turn the list into a table with "deepbf features"`,
				s.path, sheets[list].path)
		}
		if s.layout.Columns != nil {
			s.notices = append(s.notices, "only its URLs are used, because other files have no feature columns")
		}
	}
	return nil
}

// compareColumns gives columns one order, whatever order a file has: lexical
// ones as published, then the others by name, with "f2" before "f10".
func compareColumns(a, b string) int {
	rank := func(name string) int {
		if index, ok := lexical.Index(name); ok {
			return index
		}
		return lexical.Count
	}
	stem := func(name string) string { return strings.ToLower(strings.TrimRight(name, "0123456789")) }
	return cmp.Or(rank(a)-rank(b), cmp.Compare(stem(a), stem(b)), len(a)-len(b), cmp.Compare(strings.ToLower(a), strings.ToLower(b)))
}

// arrange puts a sheet's values in the order of d.Columns, which are first's.
func (d *Data) arrange(s, first *sheet) error {
	if d.Columns == nil {
		s.values = nil
		return nil
	}
	position := map[string]int{}
	for i, name := range s.layout.Columns {
		position[strings.ToLower(name)] = i
	}
	from := make([]int, len(d.Columns))
	for i, name := range d.Columns {
		at, ok := position[strings.ToLower(name)]
		if !ok {
			return errColumns(first, s, name)
		}
		delete(position, strings.ToLower(name))
		from[i] = at
		d.Missing[i] += s.missing[at]
	}
	for _, name := range s.layout.Columns {
		if _, left := position[strings.ToLower(name)]; left {
			return errColumns(s, first, name)
		}
	}
	if slices.IsSorted(from) {
		return nil
	}
	written := make([]float32, len(from))
	for _, values := range s.values {
		copy(written, values)
		for i, at := range from {
			values[i] = written[at]
		}
	}
	return nil
}

func errColumns(has, lacks *sheet, column string) error {
	return fmt.Errorf("the tables have different columns: %s has %.60q and %s has not; give tables with the same columns, or one at a time", has.path, column, lacks.path)
}

// census finds the records that repeat, and those that are in both classes.
type census struct {
	classes map[xxh3.Uint128]Label // the labels seen for each key, ORed
	both    int
	example Record
}

// neither is the bit, beside Benign and Malicious, of a record without a label.
const neither Label = 4

func newCensus(size int) *census { return &census{classes: make(map[xxh3.Uint128]Label, size)} }

func (c *census) add(records []Record) (duplicates int) {
	for _, record := range records {
		key, label := xxh3.HashString128(record.FilterKey()), Benign
		if record.Malicious {
			label = Malicious
		} else if record.Category == categoryUnlabelled {
			label = neither
		}
		seen := c.classes[key]
		if seen != Unlabelled {
			duplicates++
		}
		if seen&label != 0 {
			continue
		}
		c.classes[key] = seen | label
		if label != neither && seen&^neither != 0 {
			if c.both++; c.both == 1 {
				c.example = record
			}
		}
	}
	return duplicates
}

func (c *census) conflicts() []string {
	switch {
	case c.both == 0:
		return nil
	case c.example.Key == "":
		return []string{fmt.Sprintf("rows found in both classes, with the same values: %d; they keep both labels", c.both)}
	}
	return []string{fmt.Sprintf("URLs found in both classes: %d, such as %.100q; they keep both labels", c.both, c.example.Key)}
}
