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
}

// Scan calls each for every entry of a file, folder or archive, or of standard
// input if path is "-". It holds only a few lines in memory, and from a pipe or
// terminal it delivers each line as it arrives.
//
// A line that should be a URL and is not becomes an entry with Err. Blank lines,
// comments, headers and rules that block nothing are no entries. An empty list
// is not an error. An error from each ends the scan and is returned as it is.
func Scan(ctx context.Context, path string, each func(Entry) error) (files []File, err error) {
	return ScanClass(ctx, path, Unlabelled, each)
}

// ScanClass is Scan for a list of one class, such as a block list. A row whose
// label names the other class becomes an entry with Err. A label column of
// zeros and ones is an error, unless its name says which is which.
func ScanClass(ctx context.Context, path string, class Label, each func(Entry) error) (files []File, err error) {
	return scan(ctx, path, format.Read, class, each)
}

// ScanLines is Scan for a caller that owes an answer to every line. Unless the
// input opens as a table, JSON, a hosts file or an adblock list, each line that
// is neither blank nor a "#" comment is one entry, whatever the other lines
// hold. It does not set HostOnly for such lines.
func ScanLines(ctx context.Context, path string, each func(Entry) error) (files []File, err error) {
	return scan(ctx, path, format.ReadStrictly, Unlabelled, each)
}

func scan(ctx context.Context, path string, read reading, class Label, each func(Entry) error) (files []File, err error) {
	listing, err := input.List(ctx, path, true)
	if err != nil {
		return nil, err
	}
	defer listing.Close()
	for _, member := range listing.Members {
		sink := scanner{each: each, class: class}
		err := readMember(ctx, member, &sink.file, read, &sink)
		files = append(files, sink.file)
		if sink.stopped != nil {
			return files, sink.stopped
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

type scanner struct {
	each    func(Entry) error
	class   Label
	file    File
	stopped error
	// column names the labels, and flag is the first 0, 1 or -1 among them.
	column, flag string
}

func (*scanner) WantsValues() bool { return false }

func (s *scanner) Begin(layout format.Layout) error {
	s.column = layout.Label
	if !layout.HasURL {
		return errors.New(`the table has no URLs; if it has, name their column "url"`)
	}
	return nil
}

func (s *scanner) Row(row format.Row) error {
	if s.class != Unlabelled && row.Label != "" && row.Err == nil {
		switch class, err := s.classOf(row.Label); {
		case err != nil:
			return fmt.Errorf("line %d: %w", row.Line, err)
		case class != Unlabelled && class != s.class:
			row.Err = fmt.Errorf("it is labelled %s", className(class == Malicious))
		}
	}
	key, err := keyOf(row)
	if err == nil {
		s.file.Read++
	} else {
		s.file.skip(row.Line, err.Error())
	}
	if !row.Inert {
		s.stopped = s.each(Entry{Text: row.URL, Key: key, HostOnly: row.HostOnly && err == nil, Line: row.Line, File: s.file.Name, Err: err})
	}
	return s.stopped
}

// classOf returns the class that a label names, if it names one.
func (s *scanner) classOf(label string) (Label, error) {
	label = normalLabel(label)
	category, inverted := format.Category(label), false
	if label == "0" || label == "1" || label == "-1" {
		category, inverted = format.Asserted(s.column), label != "1"
		if s.flag = cmp.Or(s.flag, label); category == "" && label != s.flag {
			return Unlabelled, fmt.Errorf(`column %.40q has the labels %s and %s, so the list may hold both classes; `+
				`name the column "is_malicious" or "is_benign", or remove it`, s.column, s.flag, label)
		}
	}
	switch {
	case category == "":
		return Unlabelled, nil
	case (category == categoryBenign) != inverted:
		return Benign, nil
	}
	return Malicious, nil
}
