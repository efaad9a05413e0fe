package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// MaxLine is the length of the longest line that is parsed.
	MaxLine = 1 << 20
	// maxSkipped is how far the end of a longer line is looked for.
	maxSkipped = 64 << 20
	// maxAhead bounds the bytes that Peek holds.
	maxAhead = 4 << 20

	byteOrderMark = "\ufeff"
)

// Line is a line of text that is not blank, without its ending.
type Line struct {
	Text   string
	Number int
	// TooLong reports a line past MaxLine. Text is then only its start.
	TooLong bool
}

// Lines cuts text at CR, LF and CRLF, and passes over blank lines. A line that
// is not valid UTF-8 is read as Windows-1252.
type Lines struct {
	reader  *bufio.Reader
	live    bool
	ahead   []Line
	partial []byte
	length  int // of the line in progress, which partial may hold only the start of
	number  int
	afterCR bool
	err     error
}

// NewLines reads lines from r. With live set, Peek never waits for a second line.
func NewLines(r *bufio.Reader, live bool) *Lines { return &Lines{reader: r, live: live} }

// Next returns the next line, or false at the end of the input or on an error.
func (l *Lines) Next() (Line, bool) {
	if len(l.ahead) == 0 {
		return l.read(true)
	}
	line := l.ahead[0]
	l.ahead = l.ahead[1:]
	return line, true
}

// Peek returns up to n of the coming lines without consuming them.
func (l *Lines) Peek(n int) []Line { return l.Await(1, n) }

// Await is Peek that waits for at least the given number of lines.
func (l *Lines) Await(least, n int) []Line {
	for size := 0; len(l.ahead) < n && size < maxAhead; {
		line, ok := l.read(!l.live || len(l.ahead) < least)
		if !ok {
			break
		}
		l.ahead = append(l.ahead, line)
		size += len(line.Text)
	}
	return l.ahead[:min(n, len(l.ahead))]
}

// Skip consumes n lines that Peek has returned.
func (l *Lines) Skip(n int) { l.ahead = l.ahead[n:] }

// Err returns what ended the input, unless that was its end.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) {
		return nil
	}
	return l.err
}

func (l *Lines) read(wait bool) (Line, bool) {
	for l.err == nil && (wait || l.reader.Buffered() > 0) {
		if _, l.err = l.reader.Peek(1); l.err != nil {
			if l.Err() != nil {
				break
			}
			return l.finish()
		}
		chunk, _ := l.reader.Peek(l.reader.Buffered())
		if l.afterCR && chunk[0] == '\n' {
			l.afterCR = false
			_, _ = l.reader.Discard(1) // already buffered
			continue
		}
		end := lineEnd(chunk)
		l.partial = append(l.partial, chunk[:min(end, MaxLine-len(l.partial))]...)
		l.length += end
		l.afterCR = end < len(chunk) && chunk[end] == '\r'
		_, _ = l.reader.Discard(min(end+1, len(chunk))) // already buffered
		if l.length > maxSkipped {
			l.err = fmt.Errorf("line %d is longer than the limit of %d MiB, and has no end within %d MiB", l.number+1, MaxLine>>20, maxSkipped>>20)
		} else if end < len(chunk) {
			if line, ok := l.finish(); ok {
				return line, true
			}
		}
	}
	return Line{}, false
}

// lineEnd finds the first CR or LF, or returns len(chunk). It searches in short
// steps, so that a file with only one of the two is not searched to its end for
// the other on every line.
func lineEnd(chunk []byte) int {
	const step = 256
	for at := 0; at < len(chunk); at += step {
		piece := chunk[at:min(at+step, len(chunk))]
		end := bytes.IndexByte(piece, '\n')
		if end >= 0 {
			piece = piece[:end]
		}
		if cr := bytes.IndexByte(piece, '\r'); cr >= 0 {
			end = cr
		}
		if end >= 0 {
			return at + end
		}
	}
	return len(chunk)
}

func (l *Lines) finish() (Line, bool) {
	l.number++
	text, tooLong := l.partial, l.length > MaxLine
	l.partial, l.length = l.partial[:0], 0
	if tooLong {
		return Line{Text: strings.ToValidUTF8(string(text[:100]), ""), Number: l.number, TooLong: true}, true
	}
	// Joined files have marks in the middle; DOS ends a file with Ctrl-Z.
	text = bytes.TrimSuffix(bytes.TrimPrefix(text, []byte(byteOrderMark)), []byte{0x1a})
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a meaning
	}
	return Line{Text: string(text), Number: l.number}, len(bytes.TrimSpace(text)) > 0
}
