package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

const (
	// delimiters are tried in this order: a decimal comma is more common than a
	// stray semicolon in every row.
	delimiters = "\t;|, "
	maxColumns = 4096
	// maxTitleLines is how far down a header is looked for.
	maxTitleLines = 30
)

var errTooWide = fmt.Errorf("more columns than the limit of %d", maxColumns)

// header is a line of column names.
type header struct {
	cells     []cell
	delimiter byte
}

func (h header) names() []string {
	names := make([]string, len(h.cells))
	for i, c := range h.cells {
		names[i] = c.text
	}
	return names
}

// soleHostNames can head a list of one column.
var soleHostNames = strings.Fields("domain domains domainname host hosts hostname fqdn site query qname ip ipaddress cidr")

// namedHeader splits a line if it holds a well-known column name.
func namedHeader(text string) (best header) {
	if strings.Contains(text, "://") || looksLikeURL(text) {
		return best
	}
	for _, delimiter := range []byte(strings.TrimSuffix(delimiters, " ")) {
		cells := split(nil, text, delimiter, '"')
		if len(cells) > len(best.cells) && slices.ContainsFunc(cells, func(c cell) bool {
			if strings.ContainsAny(c.text, "./") && looksLikeURL(c.text) {
				return false // "ur.ls" is a host
			}
			name := fold(c.text)
			return slices.Contains(fullURLNames, name) || slices.Contains(soleHostNames, name) || len(cells) > 1 && (isURLName(c.text) ||
				slices.Contains(addressNames, name) || slices.Contains(typeNames[:2], name) || feedsByColumn[name].name != "" || isLexical(name) || slices.Contains(labelNames, name) || slices.Contains(likelyLabelNames, name))
		}) {
			best = header{cells, delimiter}
		}
	}
	return best
}

// findTable consumes the title and header of a table and returns its plan. It
// returns nil for a plain list. comment is a header found in the banner, if any.
func findTable(lines *input.Lines, comment input.Line, sink Sink) (*table, error) {
	sample, wanted := lines.Peek(sampleLines), sink.Column()
	if h := headerWith(wanted, sample[0].Text); h.cells != nil {
		lines.Skip(1)
		return newTable(h.names(), h.delimiter, '"', lines.Peek(sampleLines), wanted)
	}
	if at, h := findNamedHeader(sample); at >= 0 {
		number := sample[at].Number
		lines.Skip(at + 1)
		if len(h.cells) == 1 {
			return nil, nil
		}
		t, err := newTable(h.names(), h.delimiter, '"', lines.Peek(sampleLines), wanted)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		return t, nil
	}
	if h := namedHeader(comment.Text); len(h.cells) > 1 && len(split(nil, sample[0].Text, h.delimiter, '"')) >= len(h.cells) {
		if t, err := newTable(h.names(), h.delimiter, '"', sample, wanted); err == nil || wanted != "" {
			return t, err
		}
	}
	for _, delimiter := range []byte(delimiters) {
		names, skip := inferTable(sample, delimiter)
		if names == nil {
			continue
		}
		t, err := newTable(names, delimiter, '"', sample[skip:], wanted)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", sample[max(skip-1, 0)].Number, err)
		}
		if t.url < 0 && !sink.WantsValues() {
			break // to one who expects URLs, these are bad lines
		}
		lines.Skip(skip)
		return t, nil
	}
	return nil, nil
}

// headerWith splits a line if it holds the name of the column that was asked for.
func headerWith(name, text string) (best header) {
	for _, delimiter := range []byte(strings.TrimSuffix(delimiters, " ")) {
		cells := split(nil, text, delimiter, '"')
		if name != "" && len(cells) > len(best.cells) && slices.ContainsFunc(cells, func(c cell) bool { return fold(c.text) == fold(name) }) {
			best = header{cells, delimiter}
		}
	}
	return best
}

// findNamedHeader returns the widest header above the first row of data.
func findNamedHeader(sample []input.Line) (at int, best header) {
	at = -1
	hosts := 0
	for i, line := range sample[:min(len(sample), maxTitleLines)] {
		if h := namedHeader(line.Text); h.cells != nil && !holdsData(h.cells) && !h.isRow(sample[i+1:]) {
			// A title such as "urls.csv" passes for a host, so one may come before.
			if len(h.cells) > max(len(best.cells), hosts) {
				at, best = i, h
			}
			continue
		}
		for _, delimiter := range []byte(delimiters[:4]) {
			if cells := split(nil, line.Text, delimiter, '"'); holdsData(cells) || slices.ContainsFunc(cells, func(c cell) bool { return looksLikeURL(c.text) }) {
				if hosts++; hosts > 1 || at >= 0 || hasScheme(cells[0].text) {
					return at, best
				}
				break
			}
		}
	}
	return at, best
}

// isRow tells "example.com,domain" from a header by the hosts below its own.
func (h header) isRow(below []input.Line) bool {
	if len(below) == 0 {
		return slices.ContainsFunc(h.cells, func(c cell) bool { return looksLikeURL(c.text) && !isLexical(fold(c.text)) })
	}
	next := split(nil, below[0].Text, h.delimiter, '"')
	for i, c := range h.cells[:min(len(h.cells), len(next))] {
		if looksLikeURL(c.text) && looksLikeURL(next[i].text) {
			return true
		}
	}
	return false
}

// holdsData reports whether cells are mostly numbers, other than the 0, 1, 2
// with which pandas names columns.
func holdsData(cells []cell) bool {
	numbers, counting := 0, true
	for _, c := range cells {
		if value, ok := Number(c.text); ok {
			counting = counting && value == float32(numbers)
			numbers++
		}
	}
	return !counting && numbers > 1 && 2*numbers > len(cells)
}

// inferTable recognises a table with no well-known column name by what its
// columns hold. It returns the names and how many lines come before the rows.
func inferTable(sample []input.Line, delimiter byte) (names []string, skip int) {
	rows := splitSample(sample, delimiter, '"')
	width := commonWidth(rows)
	if width < 2 {
		return nil, 0
	}
	columns := profile(rows, width)
	first := slices.IndexFunc(sample, func(line input.Line) bool {
		return fits(split(nil, line.Text, delimiter, '"'), columns)
	})
	if first < 0 {
		return nil, 0
	}
	if first > 0 {
		if h := (header{cells: split(nil, sample[first-1].Text, delimiter, '"')}); len(h.cells) == width && !strings.Contains(sample[first-1].Text, "://") {
			names = h.names()
			columns = profile(splitSample(sample[first:], delimiter, '"'), width)
		}
	}
	if !isTable(columns, delimiter, names != nil, sample[first].Text) {
		return nil, 0
	}
	if names != nil {
		return names, first
	}
	for i := range width {
		names = append(names, fmt.Sprintf("column%d", i+1))
	}
	return names, 0
}

// isTable tells a table from a list of URLs that happen to hold the delimiter.
func isTable(columns []column, delimiter byte, hasHeader bool, firstRow string) bool {
	url := slices.IndexFunc(columns, column.holdsURLs)
	if url < 0 {
		numeric := 0
		for _, c := range columns {
			if c.holdsNumbers() && c.numbers > 0 {
				numeric++
			}
		}
		return 2*numeric >= len(columns) && (columns[0].rows > 1 || len(columns) > 2 || hasHeader)
	}
	several := columns[url].rows > 1
	plain := true // every other column is a label, a date or empty
	for i, c := range columns {
		plain = plain && (i == url || c.holdsWords() || several && (c.holdsFlags() || c.dates+c.missing == c.rows))
	}
	switch {
	case plain:
		return true
	case delimiter == ' ':
		return several && url == 1 && len(columns) == 2 && columns[0].holdsNumbers()
	case url > 0:
		return several || hasHeader || columns[0].holdsNumbers()
	}
	return hasHeader || strings.HasPrefix(firstRow, `"`) || several && (delimiter == '\t' || !looksLikeURL(firstRow))
}

// fits reports whether cells hold URLs and numbers where the columns do.
func fits(cells []cell, columns []column) bool {
	if len(cells) < len(columns) {
		return false
	}
	if url := slices.IndexFunc(columns, column.holdsURLs); url >= 0 {
		return looksLikeURL(cells[url].text)
	}
	balance := 0
	for i, c := range columns {
		if _, ok := parseNumber(cells[i].text, '.'); ok {
			balance++
		} else if c.holdsNumbers() {
			balance--
		}
	}
	return balance > 0
}

func splitSample(sample []input.Line, delimiter, quote byte) (rows [][]cell) {
	for len(sample) > 0 {
		line := sample[0]
		sample = sample[1:]
		text := strings.TrimSpace(line.Text)
		if line.TooLong || isBlank(text) || isComment(text) {
			continue
		} else if delimiter != ' ' {
			text = line.Text
		}
		cells := split(nil, text, delimiter, quote)
		if slices.ContainsFunc(cells, isOpen) {
			joined, taken := closeQuotes(text, delimiter, quote, func(n int) []input.Line { return sample[:min(n, len(sample))] })
			cells, sample = split(nil, joined, delimiter, quote), sample[len(taken):]
		}
		rows = append(rows, cells)
	}
	return rows
}

// commonWidth returns the fewest cells that over a third of the rows have, since
// delimiters inside URLs only ever add cells. Failing that, it is the commonest.
func commonWidth(rows [][]cell) int {
	widths := make([]int, len(rows))
	for i, row := range rows {
		widths[i] = len(row)
	}
	slices.Sort(widths)
	best, most := 0, 0
	for start, end := 0, 0; start < len(widths) && 3*most <= len(rows); start = end {
		end, _ = slices.BinarySearch(widths, widths[start]+1)
		if end-start > most {
			best, most = widths[start], end-start
		}
	}
	return best
}
