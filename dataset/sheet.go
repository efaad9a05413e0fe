package dataset

import (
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
	path    string // for messages
	file    File
	layout  format.Layout
	records []Record
	missing []int
	notices []string
	// extra marks URLs that only fill the filters.
	extra bool

	// A label's meaning depends on the file's other labels, so records get their
	// categories at the end. labelOf holds each record's index in labels.
	labels  []labelValue
	labelAt map[labelValue]int32
	labelOf []int32
}

// job is a file to load, with what is known of it beforehand.
type job struct {
	member        input.Member
	given, folder string
	extra         bool
}

func loadSheet(ctx context.Context, j job, opts Options) (*sheet, error) {
	s := &sheet{path: j.member.Path, extra: j.extra, labelAt: map[labelValue]int32{}}
	if err := readMember(ctx, j.member, &s.file, format.Read, s); err != nil {
		return nil, err
	}
	if len(s.records) == 0 {
		return nil, s.file.errNoRows()
	}
	labeller := labeller{given: j.given, folder: j.folder, name: j.member.Name, column: s.layout.Label,
		benignLabel: normalLabel(opts.BenignLabel), allowNone: opts.AllowUnlabelled}
	categories, err := labeller.categories(s.labels)
	if err != nil {
		return nil, err
	}
	s.notices = append(s.notices, labeller.notices...)
	s.applyLabels(categories)
	return s, nil
}

func (*sheet) WantsValues() bool { return true }

func (s *sheet) Begin(layout format.Layout) error {
	s.layout, s.missing = layout, make([]int, len(layout.Columns))
	if len(layout.Ignored) > 0 {
		s.notices = append(s.notices, "columns not used as features: "+listNames(layout.Ignored))
	}
	if layout.Commas {
		s.notices = append(s.notices, `the comma on each line is read as part of the URL; if this is a table, add a header with a column "url"`)
	}
	return nil
}

func (s *sheet) Row(row format.Row) error {
	record, err := Record{Values: row.Values, Source: s.file.Name}, row.Err
	if s.layout.HasURL {
		record.Key, err = keyOf(row)
	}
	if err != nil {
		s.file.skip(row.Line, err.Error())
		return nil
	}
	if day, ok := format.ParseDay(row.Date); ok {
		record.Date = DateOf(day)
	}
	record.Key = strings.Clone(record.Key) // let go of the rest of the line
	if len(s.records) == cap(s.records) {
		s.records = slices.Grow(s.records, len(s.records)) // append's small steps would copy far more
	}
	s.records = append(s.records, record)
	s.labelOf = append(s.labelOf, s.labelIndex(row))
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

func (s *sheet) applyLabels(categories []string) {
	kept := s.records[:0]
	for i, record := range s.records {
		if record.Category = categories[s.labelOf[i]]; record.Category == "" {
			s.file.skip(s.labels[s.labelOf[i]].line, "no label")
			continue
		}
		record.Malicious = record.Category != categoryBenign && record.Category != categoryUnlabelled
		for c, value := range record.Values {
			if math.IsNaN(float64(value)) {
				record.Values[c] = 0
				s.missing[c]++
			}
		}
		kept = append(kept, record)
	}
	s.records, s.file.Read = kept, len(kept)
	s.labelAt, s.labelOf = nil, nil
}

// listNames quotes the first few of many names.
func listNames(names []string) string {
	const shown = 6
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}
