package format

import (
	"bufio"
	"cmp"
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

var errTooDeep = fmt.Errorf("JSON nested deeper than the limit of %d", maxJSONDepth)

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
// outer array, and each outermost object that has a URL field or is an indicator.
type jsonReader struct {
	decoder *json.Decoder
	source  *lineCounter
	sink    Sink
	// column is the field that was asked for, and hasColumn says that one was met.
	column    string
	hasColumn bool
	// feed is set once the file has proved to be one of typed indicators.
	feed     feed
	versions stixVersions
	// held are the rows inside the objects that are still open.
	held []found
	// met counts the rows and the arrays of entries so far, and sent the rows.
	met, sent int
	choices   []string
	ranks     map[string]rank
}

// maxHeld is the most rows that an object can have inside it and be one row itself.
const maxHeld = 10_000

func readJSON(stream *input.Stream, sink Sink) (format string, err error) {
	if err := sink.Begin(Layout{HasURL: true, Label: "label"}); err != nil {
		return "json", err
	}
	source := &lineCounter{reader: input.AsUTF8(stream.Reader), line: 1}
	j := jsonReader{decoder: json.NewDecoder(source), source: source, sink: sink, column: sink.Column(), ranks: map[string]rank{}}
	j.decoder.UseNumber()
	for err == nil {
		var token json.Token
		if token, err = j.decoder.Token(); errors.Is(err, io.EOF) {
			if err = j.sendSTIX(); err == nil && j.column != "" && !j.hasColumn && j.met > 0 {
				err = &ColumnError{Column: j.column}
			}
			break
		} else if err != nil {
			err = j.invalid(err)
		} else if err = j.value(token, place{list: true, item: true}); err == nil && stream.Live && stream.Buffered() == 0 {
			err = j.sendSTIX()
		}
	}
	return cmp.Or(j.feed.name, "json"), err
}

// send hands on the rows that are held.
func (j *jsonReader) send() error {
	for _, f := range j.held {
		if err := j.sink.Row(f.Row); err != nil {
			return err
		}
	}
	j.sent, j.held = j.sent+len(j.held), j.held[:0]
	return nil
}

func (j *jsonReader) sendSTIX() error {
	for _, row := range slices.Concat(j.versions.rows...) {
		j.held = append(j.held, found{Row: row})
	}
	j.versions = stixVersions{}
	return j.send()
}

// hold keeps rows until the objects around them are closed.
func (j *jsonReader) hold(at place, rows ...found) error {
	if j.held = append(j.held, rows...); !at.inObject || len(j.held) > maxHeld {
		return j.send()
	}
	return nil
}

// place is where a value stands in the document.
type place struct {
	depth int
	// list is set where a string is an entry, and listed where it is found.listed.
	list, listed bool
	inObject     bool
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
		return j.invalid(errTooDeep)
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
	if !at.list {
		return nil
	}
	row := urlRow(scalarText(token))
	row.Line, row.Label = j.line(), at.label
	if j.feed.name != "" {
		return nil // a feed's lists of strings are its tags and references
	}
	return j.hold(at, found{row, rankAs(rank{tier: namedHost}, contentsOf(row.URL)), at.listed})
}

func (j *jsonReader) object(at place) error {
	o, met, first := object{line: j.line()}, j.met, j.sent+len(j.held)
	if err := j.fields(&o, "", at); err != nil {
		return err
	}
	if first < j.sent {
		return j.hold(at) // it has held too many rows to be one itself
	}
	inner := slices.Clone(j.held[first-j.sent:])
	j.held = j.held[:first-j.sent]
	rows := j.rowsOf(&o, inner, at)
	// An object that stands where an entry should, and holds none, is a bad row.
	if len(rows) == 0 && at.list && at.item && j.met == met && j.feed.name == "" {
		rows = []found{{Row: Row{Line: o.line, Err: noURLField}, rank: unranked}}
	}
	j.met += len(rows)
	return j.hold(at, rows...)
}

// The folded keys that say how to read what is under them.
var (
	listKeys = strings.Fields("data items results indicators iocs entries")
	// The object under one of partKeys is a part of the one around it, and that
	// under one of wrapperKeys stands for it.
	partKeys    = strings.Fields(`url http dns question tls request destination source client server host observer agent page task`)
	wrapperKeys = []string{"event", "result", "fields"}
	// Nothing under one of asideKeys is an entry.
	asideKeys = strings.Fields(`externalreferences references reference refs galaxy galaxycluster tag tags org orgc relatedevent
		relatedattribute shadowattribute sighting sharinggroup eventreport objectreference meta metadata`)
)

// fields reads an object's fields into o, each name after prefix.
func (j *jsonReader) fields(o *object, prefix string, at place) error {
	for {
		key, err := j.next()
		if err != nil || key == json.Delim('}') {
			return err
		}
		token, err := j.next()
		if err != nil {
			return err
		}
		name := scalarText(key)
		folded := fold(name)
		inner := place{depth: at.depth, inObject: true, label: at.label}
		switch _, nested := token.(json.Delim); {
		case !nested:
			if len(o.fields) < maxFields {
				o.fields = append(o.fields, field{prefix + name, fold(prefix) + folded, scalarText(token)})
			}
		case folded == "indicatortypes" || folded == "labels":
			err = j.skip(func(text string) { o.benign = o.benign || text == Benign && o.get("type") == "indicator" })
		case j.column == "" && slices.Contains(asideKeys, folded):
			err = j.skip(func(string) {})
		case token == json.Delim('{') && (name == "_source" || slices.Contains(wrapperKeys, folded)):
			err = j.part(o, prefix, at)
		case token == json.Delim('{') && (slices.Contains(partKeys, folded) || strings.HasPrefix(strings.ToLower(j.column), strings.ToLower(prefix+name)+".")):
			err = j.part(o, prefix+name+".", at)
		default:
			if Category(folded) != "" {
				inner.label = folded
			}
			inner.listed = slices.Contains(listKeys, folded)
			inner.list = Category(folded) != "" || inner.listed || j.rankOfName(prefix+name).tier <= namedAddress
			if j.column != "" {
				inner.list = inner.listed || fold(prefix+name) == fold(j.column)
				j.hasColumn = j.hasColumn || !inner.listed && inner.list
			}
			err = j.value(token, inner)
		}
		if err != nil {
			return err
		}
	}
}

func (j *jsonReader) part(o *object, prefix string, at place) error {
	if at.depth++; at.depth > maxJSONDepth {
		return j.invalid(errTooDeep)
	}
	return j.fields(o, prefix, at)
}

// skip reads to the end of the array or object just opened, and shows see its strings.
func (j *jsonReader) skip(see func(text string)) error {
	for depth := 1; depth > 0; {
		switch token, err := j.next(); {
		case err != nil:
			return err
		case depth > maxJSONDepth:
			return j.invalid(errTooDeep)
		case token == json.Delim('{'), token == json.Delim('['):
			depth++
		case token == json.Delim('}'), token == json.Delim(']'):
			depth--
		default:
			see(scalarText(token))
		}
	}
	return nil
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
