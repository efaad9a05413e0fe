package dataset

import (
	"context"
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/internal/input"
)

// File accounts for one file that was read.
type File struct {
	// Name starts at the last element of the path that was given.
	Name   string `json:"name"`
	Format string `json:"format"`
	// SHA256 is the digest of the file's bytes, before gzip or bzip2 is undone.
	SHA256 string `json:"sha256"`
	// Read counts the usable rows and Skipped the others. Blank lines, comments
	// and headers are not rows.
	Read    int `json:"read"`
	Skipped int `json:"skipped"`
	// Duplicates counts the rows of Read that repeat an earlier one, in this file
	// or another. Scan, which remembers nothing, leaves it 0.
	Duplicates int      `json:"duplicates"`
	Reasons    []Reason `json:"reasons,omitempty"`
}

// Reason is one cause for which rows were skipped.
type Reason struct {
	Cause string `json:"cause"`
	Rows  int    `json:"rows"`
	// Line is where the first such row is.
	Line int `json:"line"`
}

// String gives the file's counts and reasons on one line.
func (f File) String() string {
	text := fmt.Sprintf("%s (%s): %d read, %d skipped", input.Printable(f.Name), f.Format, f.Read, f.Skipped)
	if f.Duplicates > 0 {
		text += fmt.Sprintf(", %d duplicated", f.Duplicates)
	}
	for _, reason := range f.Reasons {
		text += fmt.Sprintf("; %s (%d, first on line %d)", reason.Cause, reason.Rows, reason.Line)
	}
	return text
}

// maxReasons bounds File.Reasons, since a cause may name a column.
const maxReasons = 12

func (f *File) skip(line int, cause string) {
	f.Skipped++
	if len(f.Reasons) >= maxReasons && f.reason(cause) == nil {
		cause = "other causes"
	}
	if reason := f.reason(cause); reason != nil {
		reason.Rows++
		return
	}
	f.Reasons = append(f.Reasons, Reason{Cause: cause, Rows: 1, Line: line})
}

func (f *File) reason(cause string) *Reason {
	for i := range f.Reasons {
		if f.Reasons[i].Cause == cause {
			return &f.Reasons[i]
		}
	}
	return nil
}

// errNoRows explains a file of which nothing could be used.
func (f *File) errNoRows() error {
	if len(f.Reasons) == 0 {
		return errors.New("no usable rows: the file holds no URLs and no table")
	}
	first := f.Reasons[0]
	return fmt.Errorf("no usable rows: %d skipped; line %d: %s", f.Skipped, first.Line, first.Cause)
}

// reading is format.Read or format.ReadStrictly.
type reading func(*input.Stream, format.Sink) (string, error)

// readMember opens one file and hands its rows to sink. It fills in the file's
// name, format and digest.
func readMember(ctx context.Context, member input.Member, file *File, read reading, sink format.Sink) error {
	file.Name = member.Name
	stream, err := member.Open(ctx)
	if err != nil {
		return err
	}
	defer stream.Close()
	file.Format, err = read(stream, sink)
	if _, lacksColumn := errors.AsType[*format.ColumnError](err); lacksColumn {
		return &OptionError{Option: "Column", Err: err}
	} else if err != nil {
		return err
	}
	file.SHA256, err = stream.Digest()
	return err
}

// keyOf returns the canonical key of a row's URL, or why it has none. The
// error never holds the row's text.
func keyOf(row format.Row) (string, error) {
	if row.Err != nil {
		return "", row.Err
	}
	return canon.Key(row.URL)
}
