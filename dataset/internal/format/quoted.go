package format

import (
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// maxCellLines is how many lines the quoted cells of one row may run over.
const maxCellLines = 1000

func isOpen(c cell) bool { return c.open }

// closeQuotes joins a line that leaves a quoted cell open to the lines that close
// it, as RFC 4180 has them. ahead returns the first n of the lines that follow. It
// takes none if they do not close the cell, whose quote is then a stray.
func closeQuotes(text string, delimiter, quote byte, ahead func(n int) []input.Line) (joined string, taken []input.Line) {
	size := len(text)
	for n := 1; n <= maxCellLines; n++ {
		lines := ahead(n)
		if len(lines) < n {
			break
		}
		if size += len(lines[n-1].Text); size > input.MaxLine {
			break
		}
		if strings.Count(lines[n-1].Text, string(quote))%2 == 0 {
			continue
		}
		parts := []string{text}
		for _, line := range lines {
			parts = append(parts, line.Text)
		}
		if joined = strings.Join(parts, "\n"); slices.ContainsFunc(split(nil, joined, delimiter, quote), isOpen) {
			break
		}
		return joined, lines
	}
	return text, nil
}

// splitRow splits a line, and takes in the following ones if they close a quoted
// cell and complete the row.
func (t *table) splitRow(cells []cell, text string, lines *input.Lines) ([]cell, string) {
	if cells = split(cells, text, t.delimiter, t.quote); !slices.ContainsFunc(cells, isOpen) {
		return cells, text
	}
	joined, taken := closeQuotes(text, t.delimiter, t.quote, func(n int) []input.Line { return lines.Await(n, n) })
	whole := split(nil, joined, t.delimiter, t.quote)
	// Two stray quotes, such as marks for inches, must not swallow the rows between them.
	if len(whole) < len(t.names) || len(cells) >= len(t.names) && all(taken, t.isLabelledRow) {
		return cells, text
	}
	lines.Skip(len(taken))
	return whole, joined
}

// isLabelledRow reports whether a line is beyond doubt a row by itself.
func (t *table) isLabelledRow(line input.Line) bool {
	cells := split(nil, line.Text, t.delimiter, t.quote)
	return len(cells) == len(t.names) && t.label >= 0 && isLabel(cells[t.label]) && (t.url < 0 || looksLikeURL(cells[t.url].text))
}

func isLabel(c cell) bool {
	_, numeric := Number(c.text)
	return numeric || Category(c.text) != ""
}
