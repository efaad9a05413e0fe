package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/internal/input"
)

// Entry is one URL or host of a list.
type Entry struct {
	// Text is the URL as written, without the list's own syntax around it.
	Text string
	// Key is the canonical key, or "" if Err is set.
	Key string
	// HostOnly reports that the entry names a host and not one URL on it.
	HostOnly bool
	Line     int
	// File is the Name of the File that holds the entry.
	File string
	// Err says why the line is no URL.
	Err error
	// URL is what Key was made from. It is Text, unless ScanLines has left a
	// comment in that.
	URL string
}

// Scan calls each for every entry of a file, folder or archive, or of standard
// input if path is "-". It holds only a few lines in memory, and from a pipe or
// terminal it delivers each line as it arrives.
//
// A line that should be a URL and is not becomes an entry with Err. Blank lines,
// comments, headers and rules that name no one URL are no entries. An empty list
// is not an error. An error from each ends the scan and is returned as it is.
func Scan(ctx context.Context, path string, each func(Entry) error) (files []File, err error) {
	return Scanner{}.Entries(ctx, path, each)
}

// ScanClass is Scan for a list of one class, such as a block list. A row whose
// label names the other class becomes an entry with Err. A label column of
// zeros and ones is an error, unless its name says which is which.
func ScanClass(ctx context.Context, path string, class Label, each func(Entry) error) (files []File, err error) {
	return Scanner{}.entries(ctx, path, format.Read, class, each)
}

// ScanLines is Scan for a caller that owes an answer to every line. Unless the
// input opens as a table, JSON or a list of rules, each line that is neither
// blank nor a "#" comment is one entry, whatever the other lines hold. It does
// not set HostOnly for such lines.
func ScanLines(ctx context.Context, path string, each func(Entry) error) (files []File, err error) {
	return Scanner{}.Lines(ctx, path, each)
}

// Scanner streams files. The zero Scanner makes its own choices and tells nobody.
type Scanner struct {
	// Column names the column of a table, or the field of JSON objects, that holds
	// the URLs. A table without it is an error, and except to Rules so is a list.
	Column string
	// Notify is told what was chosen where there was a choice, and what looks wrong.
	Notify func(notice string)
}

// Entries is [Scan].
func (s Scanner) Entries(ctx context.Context, path string, each func(Entry) error) ([]File, error) {
	return s.entries(ctx, path, format.Read, Unlabelled, each)
}

// Lines is [ScanLines].
func (s Scanner) Lines(ctx context.Context, path string, each func(Entry) error) ([]File, error) {
	return s.entries(ctx, path, format.ReadStrictly, Unlabelled, each)
}

func (s Scanner) entries(ctx context.Context, path string, read reading, class Label, each func(Entry) error) ([]File, error) {
	return s.scan(ctx, path, read, class, func(state *fileScan) scanSink { return &entrySink{state, each} })
}

// scanSink takes one file's rows. end is called if the file was read to its end.
type scanSink interface {
	format.Sink
	end() error
}

func (s Scanner) scan(ctx context.Context, path string, read reading, class Label, newSink func(*fileScan) scanSink) (files []File, err error) {
	listing, err := input.List(ctx, path, true)
	if err != nil {
		return nil, err
	}
	defer listing.Close()
	for _, member := range listing.Members {
		state := &fileScan{scanner: s, labels: labelFilter{class: class}}
		sink := newSink(state)
		err := readMember(ctx, member, &state.file, read, sink)
		if err == nil {
			err = sink.end()
		}
		files = append(files, state.file)
		if state.stopped != nil {
			return files, state.stopped
		}
		if errors.Is(err, context.Canceled) {
			err = interrupted{}
		}
		if err != nil {
			return files, fmt.Errorf("%s: %w", member.Path, err)
		}
	}
	return files, nil
}

// interrupted is context.Canceled in a user's words.
type interrupted struct{}

func (interrupted) Error() string { return "interrupted before the end of the input" }
func (interrupted) Unwrap() error { return context.Canceled }

// fileScan is what every scan keeps of one file.
type fileScan struct {
	scanner Scanner
	file    File
	labels  labelFilter
	// stopped is the error of the caller's own function.
	stopped error
}

func (*fileScan) WantsValues() bool    { return false }
func (f *fileScan) Column() string     { return f.scanner.Column }
func (*fileScan) Foreign(string) error { return nil }

func (f *fileScan) Begin(layout format.Layout) error {
	f.labels.layout = layout
	if !layout.HasURL {
		return mendedBy("Column", `the table has no URLs; if it has, name their column "url", or say which it is`)
	}
	for _, notice := range layout.Notices {
		f.notify(notice)
	}
	return nil
}

func (f *fileScan) notify(notice string) {
	if f.scanner.Notify != nil && notice != "" {
		f.scanner.Notify(input.Printable(f.file.Name) + ": " + notice)
	}
}

type entrySink struct {
	*fileScan
	each func(Entry) error
}

func (s *entrySink) Begin(layout format.Layout) error {
	if layout.IsList && s.scanner.Column != "" {
		return &format.ColumnError{Column: s.scanner.Column}
	}
	return s.fileScan.Begin(layout)
}

func (s *entrySink) Row(row format.Row) error {
	s.notify(row.Choice)
	if why, err := s.labels.leftOut(&row); err != nil {
		return err
	} else if why != nil && row.Err == nil {
		row.Err = why
	}
	key, err := keyOf(row)
	if err == nil {
		s.file.Read++
	} else {
		s.file.skip(row.Line, err.Error())
	}
	if !row.Inert {
		s.stopped = s.each(Entry{Text: cmp.Or(row.Written, row.URL), URL: row.URL, Key: key, HostOnly: row.HostOnly && err == nil,
			Line: row.Line, File: s.file.Name, Err: err})
	}
	return s.stopped
}

func (*entrySink) end() error { return nil }
