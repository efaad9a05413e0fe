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
	features         []int
	ignored          []string
	feed             feed
	// mark is the decimal mark, or 0 while no cell has shown it.
	mark byte
}

const (
	tooFewCells  problem = "fewer cells than the header"
	tooManyCells problem = "more cells than the header"
	// maxCellLines is how many lines a quoted cell may run over.
	maxCellLines = 50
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
	layout := Layout{HasURL: t.url >= 0, Ignored: t.ignored}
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
			if row, err = t.row(cells, line.Text); err != nil {
				return fmt.Errorf("line %d: %w", line.Number, err)
			}
		}
		row.Line, row.Feed = line.Number, t.feed.category
		if err := sink.Row(row); err != nil {
			return err
		}
	}
	return nil
}

// splitRow splits a line, and takes in the following ones if they close a quoted
// cell and complete the row. A URL has no line breaks, so its quote is a stray.
func (t *table) splitRow(cells []cell, text string, lines *input.Lines) ([]cell, string) {
	cells = split(cells, text, t.delimiter, t.quote)
	if open := slices.IndexFunc(cells, func(c cell) bool { return c.open }); open < 0 || open == t.url || open == t.label {
		return cells, text
	}
	ahead := lines.Peek(maxCellLines)
	if len(cells) >= len(t.names) && len(ahead) > 0 && t.isRow(ahead[0].Text) {
		return cells, text
	}
	size := len(text)
	for n, next := range ahead {
		if size += len(next.Text); size > input.MaxLine {
			break
		}
		if strings.Count(next.Text, string(t.quote))%2 == 0 {
			continue
		}
		parts := []string{text}
		for _, line := range ahead[:n+1] {
			parts = append(parts, line.Text)
		}
		joined := strings.Join(parts, " ")
		whole := split(nil, joined, t.delimiter, t.quote)
		if len(whole) < len(t.names) || slices.ContainsFunc(whole, func(c cell) bool { return c.open }) {
			break
		}
		lines.Skip(n + 1)
		return whole, joined
	}
	return cells, text
}

// isRow reports whether a line is a row by itself.
func (t *table) isRow(text string) bool {
	cells := split(nil, text, t.delimiter, t.quote)
	return len(cells) >= len(t.names) && (t.url < 0 || looksLikeURL(cells[t.url].text))
}

// isHeader recognises the header again, as joined files have it.
func (t *table) isHeader(cells []cell) bool {
	return slices.EqualFunc(cells, t.names, func(c cell, name string) bool { return strings.EqualFold(c.text, name) })
}

func (t *table) row(cells []cell, text string) (Row, error) {
	if len(cells) > maxColumns {
		return Row{URL: text, Err: tooManyCells}, nil
	}
	cells = t.mend(cells, text)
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
	case t.url >= 0:
		row = urlRow(cells[t.url].text)
	}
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
	if extra <= 0 {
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
		isLabel := func(c cell) bool {
			_, numeric := Number(c.text)
			return numeric || Category(c.text) != ""
		}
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
