package traffic

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

const (
	// chunkSize is about how much text makes a batch.
	chunkSize = 64 << 10
	// maxLine is where a line is cut, to be parsed in pieces.
	maxLine = 1 << 20
	// maxValue is the most bytes in one JSON value, HTML token or text part of an e-mail.
	maxValue = 64 << 20
)

var errValueTooLong = fmt.Errorf("one value, tag or part is past the limit of %d MiB", maxValue>>20)

// A source is the text of one file, and the way to the workers.
type source struct {
	submit func(parse func() *batch)
	column string // as in Scanner
	// pending collects what a sequential parser finds. It is handed on before each read, since that may wait for ever.
	pending batch

	text     io.Reader
	bareCR   bool // lines end in a carriage return alone
	offset   int64
	newlines int
	midLine  bool
	failure  error // of text, other than its end
}

func (s *source) read(stream *input.Stream, format string) error {
	if stream.Workbook {
		return errors.New("workbooks and compressed zip archives are not scanned; save it as CSV, or unpack it")
	}
	head, _ := stream.Peek(1) // a failure shows again on the next read
	// Of a pipe, one line has to do.
	for len(head) > 0 && len(head) < stream.Size() && (!stream.Live || !bytes.ContainsAny(bytes.TrimLeft(head, " \r\n"), "\r\n")) {
		_, err := stream.Peek(len(head) + 1)
		if head, _ = stream.Peek(stream.Buffered()); err != nil {
			break
		}
	}
	s.text = stream
	start := string(head)
	if s.bareCR = !strings.Contains(start, "\n") && strings.Contains(strings.TrimSuffix(start, "\r"), "\r"); s.bareCR {
		start = strings.ReplaceAll(start, "\r", "\n")
	}
	defer s.flush()
	if err := readerFor(format, s.column, start)(s); err != nil {
		return fmt.Errorf("line %d: %w", s.newlines+1, err)
	}
	return nil
}

func (s *source) Read(p []byte) (int, error) {
	s.flush()
	n, err := s.text.Read(p)
	for i := 0; s.bareCR && i < n; i++ {
		if p[i] == '\r' {
			p[i] = '\n'
		}
	}
	if n > 0 {
		s.offset += int64(n)
		s.newlines += bytes.Count(p[:n], []byte{'\n'})
		s.midLine = p[n-1] != '\n'
	}
	if !errors.Is(err, io.EOF) {
		s.failure = err
	}
	return n, err
}

func (s *source) lines() int {
	if s.midLine {
		return s.newlines + 1
	}
	return s.newlines
}

func (s *source) flush() {
	if b := s.pending; b.stats.Links+b.stats.Unread+b.stats.Attachments+len(b.stats.Formats) > 0 {
		s.pending = batch{line: b.line}
		s.submit(func() *batch { return &b })
	}
}

// chunks cuts what is left of the text, after held, into runs of whole lines, and gives the number of each one's first.
func (s *source) chunks(held []byte, use func(text string, line int) error) error {
	buffer := append(make([]byte, 0, 2*chunkSize), held...)
	line := s.newlines + 1 - bytes.Count(held, []byte{'\n'})
	for {
		if cap(buffer)-len(buffer) < chunkSize {
			buffer = append(make([]byte, 0, 2*len(buffer)+chunkSize), buffer...)
		}
		n, err := s.Read(buffer[len(buffer) : len(buffer)+chunkSize])
		buffer = buffer[:len(buffer)+n]
		end := bytes.LastIndexByte(buffer, '\n') + 1
		switch {
		case errors.Is(err, io.EOF):
			end = len(buffer)
		case end == 0 && len(buffer) >= maxLine:
			if end = bytes.LastIndexAny(buffer, " \t\"<>") + 1; end < maxLine/2 {
				end = len(buffer)
			}
		}
		if end > 0 {
			text := string(buffer[:end])
			if err := use(text, line); err != nil {
				return err
			}
			line += strings.Count(text, "\n")
			buffer = buffer[:copy(buffer, buffer[end:])]
		}
		if err != nil {
			return s.failure
		}
	}
}

// eachLine gives a sequential parser each line without its ending, with pending.line set.
func (s *source) eachLine(use func(line string) error) error {
	return s.chunks(nil, func(text string, number int) error {
		for line := range strings.Lines(text) {
			s.pending.line = number
			if err := use(trimEnding(line)); err != nil {
				return err
			}
			number++
		}
		return nil
	})
}

// A lineParser adds the links of a line to a batch, or reports that the line is not of its format.
type lineParser func(b *batch, line string) bool

// parseLines has the workers parse each line that is not blank.
func (s *source) parseLines(text string, first int, parse lineParser) {
	s.submit(func() *batch {
		b := &batch{line: first, column: s.column, links: make([]Link, 0, min(strings.Count(text, "\n"), 1024))}
		for line := range strings.Lines(text) {
			if line = trimEnding(line); strings.TrimSpace(line) != "" && !parse(b, line) {
				b.unread(line)
			}
			b.line++
		}
		return b
	})
}

func (s *source) parseAllLines(held []byte, parse lineParser) error {
	return s.chunks(held, func(text string, line int) error {
		s.parseLines(text, line, parse)
		return nil
	})
}

func trimEnding(line string) string { return strings.TrimRight(line, "\r\n") }
