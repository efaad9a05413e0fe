package format

import (
	"errors"
	"fmt"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// readARFF reads Weka's format: attribute declarations, then rows as in CSV.
func readARFF(lines *input.Lines, sink Sink) error {
	var names []string
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		text := strings.ReplaceAll(strings.TrimSpace(line.Text), "\t", " ")
		keyword, rest, _ := strings.Cut(text, " ")
		switch strings.ToLower(keyword) {
		case "@attribute":
			if names = append(names, attributeName(strings.TrimSpace(rest))); len(names) > maxColumns {
				return fmt.Errorf("line %d: %w", line.Number, errTooWide)
			}
		case "@data":
			t, err := newARFFTable(names, lines.Peek(sampleLines), sink.Column())
			if err != nil {
				return fmt.Errorf("line %d: %w", line.Number, err)
			}
			return t.read(lines, sink)
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	return errors.New("the ARFF file has no @data line")
}

func attributeName(declaration string) string {
	if quote := declaration[:min(1, len(declaration))]; quote == "'" || quote == `"` {
		name, _, _ := strings.Cut(declaration[1:], quote)
		return name
	}
	if end := strings.IndexAny(declaration, " {"); end >= 0 {
		return declaration[:end]
	}
	return declaration
}

func newARFFTable(names []string, sample []input.Line, wanted string) (*table, error) {
	if names == nil {
		return nil, errors.New("no @attribute comes before @data")
	}
	delimiter, quote := byte(','), byte('\'')
	for _, line := range sample {
		switch text := strings.TrimSpace(line.Text); {
		case isComment(text):
		case strings.HasPrefix(text, "{"):
			return nil, errors.New("sparse ARFF is not supported; save it in the dense form")
		case strings.HasPrefix(text, `"`) || strings.HasSuffix(text, `"`) || strings.Contains(text, `,"`):
			quote = '"'
		case strings.Contains(text, "\t") && !strings.Contains(text, ","):
			delimiter = '\t'
		}
	}
	return newTable(names, delimiter, quote, sample, wanted)
}
