package format

import "strings"

// cell is one field of a line.
type cell struct {
	text string
	// start and end place the field, quotes and padding included, in the line.
	start, end int
	quoted     bool
	// open marks a field that starts with a quote and has no closing one.
	open bool
}

// split appends a line's cells to dst. Unlike encoding/csv it never fails and
// never runs on into the next line: a quote that does not enclose a whole field
// is an ordinary character. It stops one cell past maxColumns.
func split(dst []cell, line string, delimiter, quote byte) []cell {
	for start := 0; ; {
		c := nextCell(line, start, delimiter, quote)
		dst = append(dst, c)
		if c.end == len(line) || len(dst) > maxColumns {
			return dst
		}
		start = c.end + 1
	}
}

func nextCell(line string, start int, delimiter, quote byte) cell {
	at := skipSpaces(line, start)
	if delimiter == ' ' {
		start = at
	}
	open := false
	if at < len(line) && line[at] == quote {
		closing := closingQuote(line, at+1, delimiter, quote)
		if open = closing < 0; !open {
			end := closing + 1
			if delimiter != ' ' {
				end = skipSpaces(line, end)
			}
			if end == len(line) || line[end] == delimiter {
				text := strings.ReplaceAll(line[at+1:closing], string([]byte{quote, quote}), string(quote))
				return cell{text: strings.TrimSpace(text), start: start, end: end, quoted: true}
			}
		}
	}
	end := len(line)
	if length := strings.IndexByte(line[start:], delimiter); length >= 0 {
		end = start + length
	}
	return cell{text: strings.TrimSpace(line[start:end]), start: start, end: end, open: open}
}

func skipSpaces(line string, at int) int {
	for at < len(line) && line[at] == ' ' {
		at++
	}
	return at
}

// closingQuote finds the next quote that is not doubled and is followed by a
// delimiter, a space or the end of the line. It returns -1 if there is none.
func closingQuote(line string, from int, delimiter, quote byte) int {
	for at := from; at < len(line); at++ {
		switch {
		case line[at] != quote:
		case at+1 == len(line) || strings.IndexByte(delimiters, line[at+1]) >= 0:
			return at
		case line[at+1] == quote:
			at++
		case line[at-1] == delimiter || strings.HasSuffix(strings.TrimRight(line[from:at], " "), string(delimiter)):
			return -1 // this quote opens a later field, so ours was a stray
		}
	}
	return -1
}
