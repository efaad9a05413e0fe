package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// table is the plan for reading delimited rows.
type table struct {
	delimiter, quote byte
	names, folded    []string
	// url, label and date are column indexes, or -1.
	url, label, date int
	// path is the column that completes a url that is only a host, and kind the
	// one that gives an indicator's type. Either may be -1.
	path, kind int
	// flags are the columns that may withdraw an indicator, and otherVerdicts those
	// beside the label that may clear a row.
	flags, otherVerdicts []int
	verdicts             bool
	notices              []string
	features             []int
	ignored              []string
	feed                 feed
	// mark is the decimal mark, or 0 while no cell has shown it.
	mark byte
}

const (
	tooFewCells  problem = "fewer cells than the header"
	tooManyCells problem = "more cells than the header"
)

func (t *table) format() string {
	switch {
	case t.feed.name != "":
		return t.feed.name
	case t.delimiter == '\t':
		return "tsv"
	}
	return "csv"
}

func (t *table) layout() Layout {
	layout := Layout{HasURL: t.url >= 0, Ignored: t.ignored, Verdicts: t.verdicts, Notices: t.notices}
	// The PhiUSIIL data set has a column that no other has.
	if slices.Contains(t.folded, "urlsimilarityindex") && t.label >= 0 {
		layout.BenignLabel = "1"
		layout.Notices = append(layout.Notices, "this is PhiUSIIL, whose label 1 means legitimate and 0 phishing")
	}
	if t.label >= 0 {
		layout.Label = t.names[t.label]
		if layout.Label == "" {
			layout.Label = fmt.Sprintf("column%d", t.label+1)
		}
	}
	for _, i := range t.features {
		layout.Columns = append(layout.Columns, t.featureName(i))
	}
	return layout
}

func (t *table) read(lines *input.Lines, sink Sink) error {
	err := sink.Begin(t.layout())
	if err != nil {
		return err
	}
	if !sink.WantsValues() {
		t.features = nil
	}
	var cells []cell
	var rows []Row
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		row := Row{URL: line.Text, Err: lineTooLong}
		if !line.TooLong {
			if trimmed := strings.TrimSpace(line.Text); isBlank(trimmed) || isComment(trimmed) {
				continue
			} else if t.delimiter == ' ' {
				line.Text = trimmed
			}
			cells, line.Text = t.splitRow(cells[:0], line.Text, lines)
			if t.isHeader(cells) {
				continue
			}
			cells = t.mend(cells, line.Text)
			if row, err = t.row(cells, line.Text); err != nil {
				return fmt.Errorf("line %d: %w", line.Number, err)
			}
		}
		rows = t.appendEntries(rows[:0], row, cells)
		for _, entry := range rows {
			entry.Line, entry.Feed, entry.Label, entry.Cleared, entry.Date = line.Number, t.feed.category, row.Label, row.Cleared, row.Date
			if err := sink.Row(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendEntries appends a row, or the entries that its type or the lines of its
// cell make of it.
func (t *table) appendEntries(rows []Row, row Row, cells []cell) []Row {
	switch {
	case row.Err != nil && !row.Inert:
	case t.kind >= len(cells) || t.kind >= 0 && t.url >= len(cells):
		row = Row{URL: row.URL, Err: tooFewCells}
	case t.kind >= 0:
		return appendIndicatorRows(rows, typeOf(cells[t.kind].text), cells[t.url].text, t.withdrawal(cells))
	case t.feed == misp && t.withdrawal(cells) != "":
		row = inert(row.URL, t.withdrawal(cells))
	case row.Values == nil && strings.Contains(row.URL, "\n"):
		for line := range strings.Lines(row.URL) {
			rows = append(rows, urlRow(strings.TrimSpace(line)))
		}
		return rows
	}
	return append(rows, row)
}

// isHeader recognises the header again, as joined files have it.
func (t *table) isHeader(cells []cell) bool {
	return slices.EqualFunc(cells, t.names, func(c cell, name string) bool { return strings.EqualFold(c.text, name) })
}

func (t *table) row(cells []cell, text string) (Row, error) {
	if len(cells) > maxColumns {
		return Row{URL: text, Err: tooManyCells}, nil
	}
	needed := max(t.url, t.label)
	if len(t.features) > 0 {
		needed = max(needed, t.features[len(t.features)-1])
	}
	var row Row
	switch {
	case len(cells) == 1 && t.features == nil:
		return urlRow(cells[0].text), nil
	case len(cells) <= needed && (t.features != nil || len(cells) <= t.url):
		return Row{URL: text, Err: tooFewCells}, nil
	case len(cells) > len(t.names) && t.features != nil:
		return Row{URL: text, Err: tooManyCells}, nil
	case t.path >= 0 && t.path < len(cells) && strings.HasPrefix(cells[t.path].text, "/") && !IsMissing(cells[t.url].text):
		row = urlRow(cells[t.url].text + cells[t.path].text)
	case t.url >= 0:
		row = urlRow(t.feed.mend(cells[t.url].text))
	}
	row.Cleared = slices.ContainsFunc(t.otherVerdicts, func(i int) bool { return i < len(cells) && Category(cells[i].text) == Benign })
	if t.label >= 0 && t.label < len(cells) {
		row.Label = cells[t.label].text
	}
	if t.date >= 0 && t.date < len(cells) {
		row.Date = cells[t.date].text
	}
	if t.features == nil {
		return row, nil
	}
	t.learnMark(cells)
	row.Values = make([]float32, len(t.features))
	for i, at := range t.features {
		text, mark := cells[at].text, t.mark
		if mark == 0 && strings.Contains(text, ",") {
			if t.delimiter != ';' && grouped.MatchString(text) {
				return row, fmt.Errorf("%q in column %q is ambiguous: its comma may mark decimals or thousands; write numbers with a decimal point", text, t.names[at])
			}
			mark = ','
		}
		var ok bool
		if row.Values[i], ok = parseNumber(text, mark); !ok {
			row.Err = problem(fmt.Sprintf("not a number in column %.40q", t.names[at]))
			break
		}
	}
	return row, nil
}

// mend deals with cells past the header's: they come from delimiters inside an
// unquoted URL, or are empty.
func (t *table) mend(cells []cell, text string) []cell {
	extra := len(cells) - len(t.names)
	if extra <= 0 || len(cells) > maxColumns {
		return cells
	}
	if t.url >= 0 && !cells[t.url].quoted && !t.endsAtURL(cells, text) {
		url := &cells[t.url]
		url.text = strings.TrimSpace(text[url.start:cells[t.url+extra].end])
		return slices.Delete(cells, t.url+1, t.url+1+extra)
	}
	for len(cells) > len(t.names) && cells[len(cells)-1].text == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// endsAtURL reports whether a row's extra cells come from something after its URL.
func (t *table) endsAtURL(cells []cell, text string) bool {
	if t.label > t.url {
		return isLabel(cells[t.label]) && !isLabel(cells[t.label+len(cells)-len(t.names)])
	}
	// Prose has a space after its commas, and a URL has none.
	return t.features == nil && t.url < len(t.names)-1 &&
		slices.ContainsFunc(cells[t.url+2:], func(c cell) bool { return strings.HasPrefix(text[c.start:], " ") }) &&
		!strings.HasPrefix(text[cells[t.url+1].start:], " ")
}

func (t *table) learnMark(cells []cell) {
	if t.mark != 0 || len(cells) != len(t.names) {
		return
	}
	for _, at := range t.features {
		if mark := markOf(cells[at].text); mark != 0 {
			if _, ok := parseNumber(cells[at].text, mark); ok {
				t.mark = mark
				return
			}
		}
	}
}
