package traffic

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
)

const (
	// maxDepth is how deep in a JSON value links are looked for.
	maxDepth = 64
	// maxRecordFields is how many links one record holds.
	maxRecordFields = 1024
)

var (
	jsonStart = regexp.MustCompile(`^\s*(\{\s*("|\}|$)|\[\s*([\[{"\]]|$))`)
	// Logs hold whatever bytes a client sent.
	lenient = []jsontext.Options{jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)}
	errRest = errors.New("text follows the value")
)

func isJSON(head string) bool { return jsonStart.MatchString(head) }

// readJSON reads one value on each line in parallel, and anything else as a stream of tokens.
func readJSON(s *source, head string) error {
	if lines := firstLines(head, 1); len(lines) > 0 && jsontext.Value(lines[0]).IsValid(lenient...) {
		return s.parseAllLines(nil, func(b *batch, line string) bool { return parseJSONLine(b, line) || parseAnyLog(b, line) })
	}
	w := &walker{batch: &s.pending, column: s.column, roles: map[string]role{}}
	w.decoder = jsontext.NewDecoder(boundedValues{s, w}, lenient...)
	w.line = func() int { return s.newlines + 1 - bytes.Count(w.decoder.UnreadBuffer(), []byte{'\n'}) }
	s.pending.readAs(jsonFormat(head))
	var err error
	for err == nil {
		err = w.record(nil)
	}
	switch {
	case s.failure != nil, errors.Is(err, errValueTooLong):
		return cmp.Or(s.failure, errValueTooLong)
	case errors.Is(err, io.EOF):
		return nil
	}
	// What follows a fault cannot be placed in the document, but may still be records or hold URLs.
	if len(bytes.TrimSpace(w.decoder.UnreadBuffer())) == 0 {
		s.pending.line = s.lines()
		s.pending.unread("")
	}
	return s.parseAllLines(w.decoder.UnreadBuffer(), parseAnyLog)
}

// boundedValues keeps the decoder from buffering an endless string.
type boundedValues struct {
	source *source
	walker *walker
}

func (v boundedValues) Read(p []byte) (int, error) {
	if v.source.offset-v.walker.decoder.InputOffset() > maxValue {
		return 0, errValueTooLong
	}
	// Finding a line's number counts the newlines that are still unread, so those must be few.
	return v.source.Read(p[:min(len(p), chunkSize)])
}

func jsonFormat(text string) string {
	start := text[:min(len(text), 256)]
	switch {
	case strings.Contains(start, `"event_type"`) && strings.Contains(start, `"timestamp"`):
		return "eve"
	case strings.Contains(start, `"log"`) && strings.Contains(text, `"entries"`):
		return "har"
	}
	return "json"
}

var walkers = sync.Pool{New: func() any {
	return &walker{decoder: new(jsontext.Decoder), roles: map[string]role{}, line: func() int { return 0 }}
}}

func parseJSONLine(b *batch, line string) bool {
	if line = strings.TrimSuffix(strings.TrimSpace(line), ","); line == "" || line[0] != '{' && line[0] != '[' {
		return false
	}
	w := walkers.Get().(*walker)
	defer walkers.Put(w)
	if w.batch = b; w.column != b.column {
		w.column = b.column
		clear(w.roles)
	}
	w.text.Reset()
	w.text.WriteString(line)
	w.decoder.Reset(&w.text, lenient...)
	links, stats := len(b.links), b.stats
	err := w.record(nil)
	if err == nil && w.decoder.InputOffset() < int64(len(line)) {
		err = errRest
	}
	if w.batch = nil; err != nil {
		b.links, b.stats = b.links[:links], stats
		return false
	}
	b.readAs(jsonFormat(line))
	return true
}

// A walker finds records in JSON of any shape. A value at the top and each element of an array is a record, with the
// fields of the objects inside it.
type walker struct {
	decoder *jsontext.Decoder
	batch   *batch
	line    func() int // of the last token, or 0 for the batch's

	text   bytes.Buffer
	path   []byte          // the dotted name of the value being read
	column string          // as in Scanner
	roles  map[string]role // of the paths met
}

// record reads the next value as a record. It has its parent's client and time unless it names its own.
func (w *walker) record(parent *record) error {
	var r record
	if parent == nil {
		w.path = w.path[:0]
	}
	err := w.value(&r, parent)
	r.inherit(parent)
	if r.garbled && w.line() > 0 {
		w.batch.line = w.line()
	}
	r.emit(w.batch)
	return err
}

func (r *record) inherit(parent *record) {
	if parent != nil {
		for _, kind := range []role{clientRole, timeRole, eventRole} {
			r.first[kind] = cmp.Or(r.first[kind], parent.first[kind])
		}
	}
}

func (w *walker) value(r, parent *record) error {
	kind, next := w.role(), w.decoder.PeekKind()
	if kind == ignoredRole || w.decoder.StackDepth() > maxDepth {
		return w.decoder.SkipValue()
	}
	if next != '{' && next != '[' {
		raw, err := w.decoder.ReadValue()
		switch {
		case err != nil:
			return err
		case next == '0' && kind == timeRole:
		case next != '"', kind == otherRole && !bytes.ContainsAny(raw, "/[") && len(w.path) > 0:
			return nil
		case len(w.path) == 0:
			kind = urlRole
		}
		r.set(kind, string(unquote(raw)), w.line(), func() string { return cmp.Or(string(w.path), "array") })
		if len(r.urls)+len(r.hosts)+len(r.texts) >= maxRecordFields { // an object that is really a list
			r.emit(w.batch)
			*r = record{}
		}
		return nil
	}
	_, err := w.decoder.ReadToken()
	for depth := len(w.path); err == nil && w.decoder.PeekKind() != next+2; w.path = w.path[:depth] { // } and ] are two after { and [
		if next == '[' {
			heir := *r
			heir.inherit(parent)
			err = w.record(&heir)
			continue
		}
		var name jsontext.Value
		if name, err = w.decoder.ReadValue(); err == nil {
			if depth > 0 {
				w.path = append(w.path, '.')
			}
			name = unquote(name)
			w.path = append(w.path, name[:min(len(name), 80)]...)
			err = w.value(r, parent)
		}
	}
	if err == nil {
		_, err = w.decoder.ReadToken()
	}
	return err
}

func (w *walker) role() role {
	kind, ok := w.roles[string(w.path)]
	if !ok {
		if kind = roleUnder(w.column, string(w.path)); len(w.roles) < 4096 {
			w.roles[string(w.path)] = kind
		}
	}
	return kind
}

func unquote(raw []byte) []byte {
	if raw[0] != '"' {
		return raw
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, raw) // only bad UTF-8 is left to object to, and that is replaced
	return text
}
