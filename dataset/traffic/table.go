package traffic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/format"
)

const (
	delimiters = ",\t;|"
	// maxRowLines is how far an open quote may reach before its line is taken for broken.
	maxRowLines = 200
)

// A table is a CSV export, under any of the delimiters.
type table struct {
	delimiter byte
	header    string // the line of names, if there is one
	columns   columns
	started   bool     // the header has passed
	open      []string // the lines of a row whose quote is still open
}

func isTable(head string) bool {
	t, _ := findHeader(head, "")
	return t != nil
}

// findHeader returns the table that head starts, or nil, and whether it has a column with a name for URLs or hosts.
func findHeader(head, column string) (t *table, named bool) {
	lines := firstLines(head, 20)
	for i, line := range lines[:min(len(lines), 10)] {
		for _, delimiter := range []byte(delimiters) {
			names, _ := splitRow(strings.TrimLeft(line, "# "), delimiter)
			if len(names) < 2 || slices.ContainsFunc(names, func(name string) bool {
				return len(name) > 80 || strings.Contains(name, "/") && strings.Contains(name, ".")
			}) {
				continue
			}
			c := tableColumns(names, column)
			fits := func(row string) bool {
				cells, closed := splitRow(row, delimiter)
				return len(cells) == len(names) || !closed
			}
			if slices.ContainsFunc(c.roles, role.namesLink) &&
				(i == len(lines)-1 || slices.ContainsFunc(lines[i+1:], fits)) {
				return &table{delimiter: delimiter, header: line, columns: c}, true
			}
		}
	}
	for _, delimiter := range []byte(delimiters) {
		if width := evenWidth(lines, delimiter); width > 1 {
			names := make([]string, width)
			for i := range names {
				names[i] = fmt.Sprint("column ", i+1)
			}
			t := &table{delimiter: delimiter, columns: newColumns(names, column), started: true}
			// Names that say nothing of URLs may still mark the referrer, the client and the time.
			if first, _ := splitRow(lines[0], delimiter); !strings.ContainsAny(lines[0], "./") {
				t.columns = newColumns(first, column)
			}
			return t, false
		}
	}
	return nil, false
}

// tableColumns falls back on the column that the readers of lists would take.
func tableColumns(names []string, column string) columns {
	c := newColumns(names, column)
	if best := format.BestColumn(names); best >= 0 && c.roles[best] == otherRole && !slices.ContainsFunc(c.roles, role.namesLink) {
		c.roles[best] = hostRole
	}
	return c
}

// evenWidth returns the number of cells in each line, if that is the same in all and some cell is a URL, or else 0.
// Two lines that start with a URL are as likely two URLs with a comma.
func evenWidth(lines []string, delimiter byte) (width int) {
	hasURL := false
	for _, line := range lines {
		cells, _ := splitRow(line, delimiter)
		if width != 0 && len(cells) != width {
			return 0
		}
		width = len(cells)
		at := slices.IndexFunc(cells, func(cell string) bool { return hasWebScheme(cell) && !strings.Contains(cell, " ") })
		hasURL = hasURL || at > 0 || at == 0 && (len(lines) > 2 || !hasWebScheme(lines[0]))
	}
	if !hasURL || len(lines) < 2 {
		return 0
	}
	return width
}

func readTable(s *source, head string) error {
	t, _ := findHeader(head, s.column)
	if t == nil { // the format was named
		t = &table{delimiter: ',', started: true}
		if lines := firstLines(head, 1); len(lines) > 0 {
			names, _ := splitRow(lines[0], ',')
			t.columns = newColumns(names, s.column)
		}
	}
	err := s.eachLine(func(line string) error {
		t.take(&s.pending, line)
		return nil
	})
	for len(t.open) > 0 {
		t.giveUpQuote(&s.pending)
	}
	return err
}

// take reads the line that b is at.
func (t *table) take(b *batch, line string) {
	switch {
	case len(t.open) > 0:
	case line == t.header:
		t.started = t.started || line != ""
		return
	case !t.started:
		b.addText(line, false)
		return
	case strings.Trim(line, delimiters+" ") == "":
		return
	}
	t.open = append(t.open, line)
	var cells []string
	closed := false
	if len(t.open) == 1 || strings.Contains(line, `"`) {
		cells, closed = splitRow(strings.Join(t.open, "\n"), t.delimiter)
	}
	width := len(t.columns.roles)
	for len(cells) > width && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	switch {
	case closed && len(cells) == width:
		last := b.line
		b.line -= len(t.open) - 1
		b.readAs("csv")
		t.columns.emit(b, cells)
		b.line, t.open = last, t.open[:0]
	case closed || len(cells) > width || len(t.open) == maxRowLines:
		t.giveUpQuote(b)
	}
}

// giveUpQuote counts the first open line as not understood, and reads those after it again.
func (t *table) giveUpQuote(b *batch) {
	lines := t.open
	t.open = nil
	b.line -= len(lines) - 1
	b.unread(lines[0])
	for _, line := range lines[1:] {
		b.line++
		t.take(b, line)
	}
}

// splitRow cuts a row into cells, and reports whether its last quote is closed. Unlike encoding/csv it leaves the caller
// the lines of a broken row, which may be thousands of good ones.
func splitRow(row string, delimiter byte) (cells []string, closed bool) {
	for {
		quoted := ""
		if rest, ok := strings.CutPrefix(strings.TrimLeft(row, " "), `"`); ok {
			end := 0
			for {
				next := strings.IndexByte(rest[end:], '"')
				if next < 0 {
					return append(cells, rest), false
				}
				if end += next; !strings.HasPrefix(rest[end+1:], `"`) {
					break
				}
				end += 2
			}
			quoted, row = strings.ReplaceAll(rest[:end], `""`, `"`), rest[end+1:]
		}
		end := strings.IndexByte(row, delimiter)
		if end < 0 {
			return append(cells, quoted+strings.TrimSpace(row)), true
		}
		cells, row = append(cells, quoted+strings.TrimSpace(row[:end])), row[end+1:]
	}
}
