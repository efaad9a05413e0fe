package detect

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	// notesFile holds the corrections' dates and notes. It stands apart so that every release can share a state directory.
	// It is read and written under the corrections' lock.
	notesFile = "notes"
	maxNote   = 1000
)

// ErrNote says that a correction's note is not one short line of text.
var ErrNote = fmt.Errorf("a note is one line of at most %d bytes, without control characters", maxNote)

// A Note says when and why a correction was made. One made by the first release has none.
type Note struct {
	Text string
	Date time.Time
}

func newNote(text string) (Note, error) {
	if len(text) > maxNote || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return Note{}, ErrNote
	}
	return Note{text, time.Now().UTC().Truncate(time.Second)}, nil
}

// Notes returns the notes of the corrections in force.
func (d *Detector) Notes() map[Correction]Note { return d.corrections.Load().notesInForce() }

// Notes returns the notes of the corrections in a state directory.
func Notes(dir string) (map[Correction]Note, error) {
	set, err := readCorrections(dir)
	return set.notesInForce(), err
}

// notesInForce leaves out the notes of corrections that were withdrawn or reversed.
func (c *correctionSet) notesInForce() map[Correction]Note {
	notes := map[Correction]Note{}
	for _, correction := range c.sorted {
		if note, ok := c.notes[correction]; ok {
			notes[correction] = note
		}
	}
	return notes
}

func notesBeside(correctionsPath string) string {
	return filepath.Join(filepath.Dir(correctionsPath), notesFile)
}

func readNotes(correctionsPath string) ([]byte, error) {
	notes, err := readSealed(notesBeside(correctionsPath))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("its dates and notes, in the file %q: %w; restore that, or move it away", notesFile, err)
	}
	return notes, nil
}

// notesText returns the body of the file of notes.
func (c *correctionSet) notesText() (text []byte) {
	for _, correction := range c.sorted {
		if note, ok := c.notes[correction]; ok {
			text = fmt.Appendf(text, "%s %s\t%s\t%s\n", correction.Verdict, correction.Entry, note.Date.Format(time.RFC3339), note.Text)
		}
	}
	return text
}

func parseNotes(text []byte) map[Correction]Note {
	notes := map[Correction]Note{}
	for line := range strings.Lines(string(text)) {
		if fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "\t", 3); len(fields) == 3 {
			if date, err := time.Parse(time.RFC3339, fields[1]); err == nil {
				notes[parseCorrection(fields[0])] = Note{fields[2], date}
			}
		}
	}
	return notes
}
