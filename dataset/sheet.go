package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/internal/input"
)

// sheet is the content of one file, before it joins the others.
type sheet struct {
	path   string // for messages
	column string // of the URLs, if the caller has named it
	file   File
	layout format.Layout
	rows   []sheetRow
	// values holds the rows' values, if the file has any.
	values  [][]float32
	missing []int
	// undated counts the rows whose date could not be read.
	undated int
	notices []string
	// extra marks URLs that only fill the filters.
	extra bool

	// A label's meaning depends on the file's other labels, so each gets its
	// category at the end.
	labels     []labelValue
	labelAt    map[labelValue]int32
	categories []string
}

// sheetRow is a record in less than half of the room, since all files are held
// until they are joined. value and label index the sheet's values and labels.
type sheetRow struct {
	key          string
	date         Date
	value, label int32
}

// job is a file to load, with what is known of it beforehand.
type job struct {
	member        input.Member
	given, folder string
	extra         bool
}

func loadSheet(ctx context.Context, j job, opts Options) (*sheet, error) {
	s := &sheet{path: j.member.Path, column: opts.Column, extra: j.extra, labelAt: map[labelValue]int32{}}
	if err := readMember(ctx, j.member, &s.file, format.Read, s); err != nil {
		return nil, err
	}
	if len(s.rows) == 0 {
		return nil, s.file.errNoRows()
	}
	labeller := labeller{given: j.given, folder: j.folder, name: j.member.Name, column: s.layout.Label,
		benignLabel: cmp.Or(normalLabel(opts.BenignLabel), s.layout.BenignLabel), allowNone: opts.AllowUnlabelled, keepLabels: opts.KeepLabels}
	var err error
	if s.categories, err = labeller.categories(s.labels); err != nil {
		return nil, err
	}
	s.applyLabels()
	s.notices = slices.Concat(s.notices, labeller.notices, s.invertedNotice())
	return s, nil
}

func (*sheet) WantsValues() bool    { return true }
func (s *sheet) Column() string     { return s.column }
func (*sheet) Foreign(string) error { return nil }

func (s *sheet) Begin(layout format.Layout) error {
	s.layout, s.missing = layout, make([]int, len(layout.Columns))
	s.notices = append(s.notices, layout.Notices...)
	if len(layout.Ignored) > 0 {
		s.notices = append(s.notices, "columns not used as features: "+format.ListNames(layout.Ignored))
	}
	if layout.Commas {
		s.notices = append(s.notices, `the comma on each line is read as part of the URL; if this is a table, add a header with a column "url"`)
	}
	return nil
}

func (s *sheet) Row(row format.Row) error {
	if row.Choice != "" {
		s.notices = append(s.notices, row.Choice)
	}
	key, err := "", row.Err
	if s.layout.HasURL {
		key, err = keyOf(row)
	}
	if err != nil {
		s.file.skip(row.Line, err.Error())
		return nil
	}
	kept := sheetRow{key: strings.Clone(key), value: int32(len(s.values)), label: s.labelIndex(row)} // the clone lets go of the line
	if day, ok := format.ParseDay(row.Date); ok {
		kept.date = DateOf(day)
	} else if row.Date != "" && !format.IsMissing(row.Date) {
		if s.undated++; s.undated == 1 {
			s.notices = append(s.notices, fmt.Sprintf("rows whose date cannot be read have none, first %.30q on line %d; write 2026-04-20", row.Date, row.Line))
		}
	}
	if s.layout.Columns != nil {
		s.values = append(s.values, row.Values)
	}
	if len(s.rows) == cap(s.rows) {
		s.rows = slices.Grow(s.rows, len(s.rows)) // append's small steps would copy far more
	}
	s.rows = append(s.rows, kept)
	return nil
}

// maxLabels bounds the distinct labels kept. Past it, the column holds no
// classes, and further values count as one more unknown label.
const maxLabels = 1000

func (s *sheet) labelIndex(row format.Row) int32 {
	written := labelValue{text: row.Label, feed: row.Feed}
	if index, ok := s.labelAt[written]; ok {
		return index
	}
	normal := labelValue{text: normalLabel(row.Label), feed: row.Feed}
	if len(s.labels) >= maxLabels && format.Category(normal.text) == "" && !isNumeric(normal.text) {
		written.text, normal.text = "other", "other"
	}
	index, ok := s.labelAt[normal]
	if !ok {
		index = int32(len(s.labels))
		s.labels = append(s.labels, labelValue{normal.text, row.Feed, row.Line})
	}
	s.labelAt[written], s.labelAt[normal] = index, index
	return index
}

// applyLabels leaves out the rows without a category, and fills the others' gaps.
func (s *sheet) applyLabels() {
	kept := s.rows[:0]
	for _, row := range s.rows {
		if s.categories[row.label] == "" {
			s.file.skip(s.labels[row.label].line, "no label")
			continue
		}
		values := s.valuesOf(row)
		for c, value := range values {
			if math.IsNaN(float64(value)) {
				values[c] = 0
				s.missing[c]++
			}
		}
		kept = append(kept, row)
	}
	s.rows, s.file.Read, s.labelAt = slices.Clone(kept), len(kept), nil
}

func (s *sheet) valuesOf(row sheetRow) []float32 {
	if s.values == nil {
		return nil
	}
	return s.values[row.value]
}

func isMalicious(category string) bool {
	return category != categoryBenign && category != categoryUnlabelled
}

// appendRecords moves the sheet's rows to records.
func (s *sheet) appendRecords(records []Record) []Record {
	for _, row := range s.rows {
		category := s.categories[row.label]
		records = append(records, Record{Key: row.key, Values: s.valuesOf(row), Malicious: isMalicious(category), Date: row.date, Category: category, Source: s.file.Name})
	}
	s.rows, s.values = nil, nil
	return records
}
