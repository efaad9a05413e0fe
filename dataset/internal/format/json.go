package format

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

const (
	maxJSONDepth = 32
	// maxJSONValue bounds one string or number, which the decoder holds whole.
	maxJSONValue = 16 << 20
)

// startsAsJSON tells JSON from "[Adblock Plus]" and "[::1]/path". It waits for
// more input only after an opening bracket.
func startsAsJSON(r *bufio.Reader) bool {
	opened := false
	for n := 1; ; n++ {
		start, err := r.Peek(n)
		if err != nil {
			return false
		}
		switch c := start[n-1]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
		case opened:
			return strings.IndexByte(`"{}[]`, c) >= 0
		case c == '[' || c == '{':
			opened = true
		default:
			return false
		}
	}
}

// jsonReader finds the URLs in one or more JSON documents: the strings of an
// outer array, and each outermost object that has a URL field.
type jsonReader struct {
	decoder *json.Decoder
	source  *lineCounter
	sink    Sink
	// met counts the rows and the arrays of entries so far.
	met int
}

const noURLField problem = `JSON object without a field such as "url"`

func readJSON(r io.Reader, sink Sink) error {
	if err := sink.Begin(Layout{HasURL: true, Label: "label"}); err != nil {
		return err
	}
	source := &lineCounter{reader: input.AsUTF8(r), line: 1}
	j := jsonReader{decoder: json.NewDecoder(source), source: source, sink: sink}
	j.decoder.UseNumber()
	for {
		token, err := j.decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return j.invalid(err)
		}
		if err := j.value(token, place{list: true, item: true}); err != nil {
			return err
		}
	}
}

// place is where a value stands in the document.
type place struct {
	depth int
	// list is set where a string is an entry, and inRow inside an object that is one.
	list, inRow bool
	// item is set for a whole document and for an element of an array.
	item bool
	// label is the key above, if that is a label word, as in {"benign": [...]}.
	label string
}

func (j *jsonReader) line() int { return j.source.lineAt(j.decoder.InputOffset()) }

func (j *jsonReader) invalid(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the JSON is cut short")
	} else if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("invalid JSON: %w", err)
	}
	return fmt.Errorf("line %d: %w", j.line(), err)
}

func (j *jsonReader) next() (json.Token, error) {
	token, err := j.decoder.Token()
	if err != nil {
		return nil, j.invalid(err)
	}
	j.line()
	return token, nil
}

func (j *jsonReader) value(token json.Token, at place) error {
	if at.depth++; at.depth > maxJSONDepth {
		return j.invalid(fmt.Errorf("JSON nested deeper than the limit of %d", maxJSONDepth))
	}
	switch token {
	case json.Delim('{'):
		return j.object(at)
	case json.Delim('['):
		if at.item = true; at.list {
			j.met++
		}
		for {
			element, err := j.next()
			if err != nil || element == json.Delim(']') {
				return err
			}
			if err := j.value(element, at); err != nil {
				return err
			}
		}
	}
	if !at.list || at.inRow {
		return nil
	}
	row := urlRow(scalarText(token))
	row.Line, row.Label = j.line(), at.label
	return j.sink.Row(row)
}

func (j *jsonReader) object(at place) error {
	row := Row{Line: j.line(), Label: at.label}
	urlRank, labelRank, dateRank, before := len(urlNames), 2, len(dateNames), j.met
	for {
		key, err := j.next()
		if err != nil {
			return err
		}
		if key == json.Delim('}') {
			break
		}
		token, err := j.next()
		if err != nil {
			return err
		}
		name := fold(scalarText(key))
		if _, nested := token.(json.Delim); nested {
			inner := place{depth: at.depth, inRow: at.inRow || urlRank < len(urlNames), label: at.label}
			if Category(name) != "" {
				inner.label = name
			}
			inner.list = Category(name) != "" || slices.Contains(urlNames, name) || slices.Contains([]string{"data", "items", "results"}, name)
			if err := j.value(token, inner); err != nil {
				return err
			}
			continue
		}
		text := scalarText(token)
		if rank := slices.Index(urlNames, name); rank >= 0 && rank < urlRank {
			entry := urlRow(text)
			row.URL, row.HostOnly, urlRank = entry.URL, entry.HostOnly, rank
		}
		if rank := slices.Index(dateNames, name); rank >= 0 && rank < dateRank {
			row.Date, dateRank = text, rank
		}
		if label, rank := jsonLabel(name, text); rank < labelRank {
			row.Label, labelRank = label, rank
		}
		if feed, ok := feedsByColumn[name]; ok {
			row.Feed = feed.category
		}
	}
	if urlRank == len(urlNames) {
		// An object that stands where an entry should, and holds none, is a bad row.
		if !at.list || !at.item || j.met > before {
			return nil
		}
		row.Err = noURLField
	}
	if at.inRow {
		return nil
	}
	j.met++
	if row.Feed != "" {
		row.Label = ""
	}
	return j.sink.Row(row)
}

// jsonLabel returns a field's value as a label, and 0 if the field is surely the
// label, 1 if it may be, and 2 if it is not.
func jsonLabel(name, text string) (label string, rank int) {
	value, numeric := Number(text)
	flag := numeric && (value == 0 || value == 1)
	switch asserted := Asserted(name); {
	case slices.Contains(labelNames, name):
		return text, 0
	case slices.Contains(likelyLabelNames, name) && (flag || Category(text) != ""):
		return text, 1
	case asserted == "" || !flag:
		return "", 2
	case value == 1:
		return asserted, 1
	case asserted == Benign:
		return Malicious, 1
	}
	return Benign, 1
}

func scalarText(token json.Token) string {
	switch value := token.(type) {
	case string:
		return strings.TrimSpace(value)
	case json.Number:
		return value.String()
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

// lineCounter keeps the bytes that the decoder has read ahead, to turn its
// offset into a line number.
type lineCounter struct {
	reader io.Reader
	ahead  []byte
	offset int64 // of ahead[0]
	line   int
}

func (c *lineCounter) Read(p []byte) (int, error) {
	if len(c.ahead) > maxJSONValue {
		return 0, fmt.Errorf("a JSON value is longer than the limit of %d MiB", maxJSONValue>>20)
	}
	n, err := c.reader.Read(p[:min(len(p), 64<<10)])
	c.ahead = append(c.ahead, p[:n]...)
	return n, err
}

func (c *lineCounter) lineAt(offset int64) int {
	passed := c.ahead[:offset-c.offset]
	c.line += bytes.Count(passed, []byte{'\n'})
	c.ahead, c.offset = c.ahead[len(passed):], offset
	return c.line
}
