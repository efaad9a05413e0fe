package detect

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/list"
)

const (
	correctionsFile = "corrections"
	// pollEvery is how often a Detector looks for other processes' corrections.
	pollEvery = 50 * time.Millisecond
	// clockGrain is the coarsest step of a file system's modification times.
	clockGrain = 2 * time.Second
)

// ErrNoCorrection says that an entry has no correction to withdraw.
var ErrNoCorrection = errors.New("there is no correction")

// Correction is an operator's verdict on a host or a page. It beats the lists,
// the filters and the model, and answers as the allow or the block list. Where
// several cover a URL, the narrowest decides.
type Correction struct {
	Entry export.Entry
	// Verdict is Block or Allow. Empty withdraws the entry's correction.
	Verdict Verdict
}

// correctionSet is the corrections at one moment. It never changes.
type correctionSet struct {
	sorted []Correction
	notes  map[Correction]Note
	table  *list.Set
	// body is the text that the set was read from. file describes the file that
	// held it, once that is old enough for any change to show in its time.
	body []byte
	file fs.FileInfo
}

// with returns the set after the changes, of which later ones win, and
// which get the note unless it is zero.
func (c *correctionSet) with(changes []Correction, note Note) (*correctionSet, error) {
	notes := c.notesInForce()
	byEntry := make(map[string]Correction, len(c.sorted)+len(changes))
	for i, change := range slices.Concat(c.sorted, changes) {
		entry := &change.Entry
		key, err := canon.Key(entry.Key)
		if err != nil {
			return nil, fmt.Errorf("correction for %.80q: %w", entry.Key, err)
		}
		if entry.Key = strings.Clone(key); entry.HostOnly {
			entry.Key = canon.Host(key) + "/"
		}
		switch identity := list.Identity(key, entry.HostOnly); change.Verdict {
		case Block, Allow:
			if byEntry[identity] = change; i >= len(c.sorted) && note != (Note{}) {
				notes[change] = note
			}
		case "":
			if _, found := byEntry[identity]; !found {
				return nil, fmt.Errorf("%w for %.200s", ErrNoCorrection, entry)
			}
			delete(byEntry, identity)
		default:
			return nil, fmt.Errorf("a correction is %q or %q, not %.20q", Block, Allow, change.Verdict)
		}
	}
	next := &correctionSet{notes: notes}
	var table list.Builder
	for _, identity := range slices.Sorted(maps.Keys(byEntry)) {
		correction := byEntry[identity]
		next.sorted = append(next.sorted, correction)
		next.body = fmt.Appendf(next.body, "%s %s\n", correction.Verdict, correction.Entry)
	}
	for verdict, action := range map[Verdict]list.Action{Allow: list.Allow, Block: list.Block} {
		table.File(export.CorrectionsList, action)
		for _, correction := range next.sorted {
			if correction.Verdict != verdict {
				continue
			}
			if err := table.Add(list.Plain(correction.Entry.Key, correction.Entry.HostOnly)); err != nil {
				return nil, err
			}
		}
	}
	next.table = table.Corrections()
	return next, nil
}

// reread returns the set in a file, which is c's equal if the text is the same.
// The caller holds the file's lock.
func (c *correctionSet) reread(path string) (*correctionSet, error) {
	body, err := readSealed(path)
	switch {
	case errors.Is(err, errDamaged):
		return nil, fmt.Errorf("%w; restore it, or move it away and enter its lines again with deepbf correct", err)
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	notes, err := readNotes(path)
	if err != nil {
		return nil, err
	}
	if bytes.Equal(body, c.body) {
		return &correctionSet{sorted: c.sorted, notes: parseNotes(notes), table: c.table, body: c.body}, nil
	}
	var corrections []Correction
	for line := range strings.Lines(string(body)) {
		corrections = append(corrections, parseCorrection(strings.TrimSuffix(line, "\n")))
	}
	return (&correctionSet{sorted: corrections, notes: parseNotes(notes)}).with(nil, Note{})
}

func parseCorrection(line string) Correction {
	verdict, text, _ := strings.Cut(line, " ")
	entry := export.Entry{Key: text}
	if !strings.Contains(text, "/") {
		entry = export.Entry{Key: text + "/", HostOnly: true}
	}
	return Correction{entry, Verdict(verdict)}
}

// correct applies changes to the directory's corrections, of which known is a
// recent copy, and returns the result once it is on disk.
func (s stateDir) correct(known *correctionSet, changes []Correction, note Note) (next *correctionSet, err error) {
	err = s.locked(correctionsFile, func(path string) error {
		if known, err = known.reread(path); err != nil {
			return err
		}
		if next, err = known.with(changes, note); err != nil {
			return err
		}
		notes := next.notesText()
		if err := replace(notesBeside(path), checksum(notes), notes, 0o644); err != nil {
			return err
		}
		return replace(path, checksum(next.body), next.body, 0o644)
	})
	return next, err
}

// Correct applies all the corrections, or with an error none. They are in force
// when it returns. With a state directory they are also on disk by then, and
// reach the other detectors there within a tenth of a second.
func (d *Detector) Correct(corrections ...Correction) error {
	return d.CorrectWithNote("", corrections...)
}

// CorrectWithNote is [Detector.Correct] with a line that says why, for [Detector.Explain].
func (d *Detector) CorrectWithNote(text string, corrections ...Correction) error {
	note, err := newNote(text)
	if err != nil {
		return err
	}
	d.correcting.Lock()
	defer d.correcting.Unlock()
	set := d.corrections.Load()
	if d.state == "" {
		set, err = set.with(corrections, note)
	} else {
		set, err = d.state.correct(set, corrections, note)
	}
	if err == nil {
		d.corrections.Store(set)
	}
	return err
}

// Corrections returns the corrections in force, sorted by entry.
func (d *Detector) Corrections() []Correction { return slices.Clone(d.corrections.Load().sorted) }

// refreshCorrections takes up what other processes have written.
func (d *Detector) refreshCorrections() error {
	d.correcting.Lock()
	defer d.correcting.Unlock()
	set := d.corrections.Load()
	file, err := os.Stat(d.state.path(correctionsFile))
	if errors.Is(err, fs.ErrNotExist) && len(set.sorted) == 0 ||
		err == nil && set.file != nil && os.SameFile(file, set.file) && file.ModTime().Equal(set.file.ModTime()) {
		return nil
	}
	settled := err == nil && time.Since(file.ModTime()).Abs() > clockGrain
	return d.state.locked(correctionsFile, func(path string) error {
		next, err := set.reread(path)
		if err != nil {
			return err
		}
		if settled {
			next.file = file
		}
		d.corrections.Store(next)
		return nil
	})
}

// Correct records corrections in a state directory, with no need of a bundle.
// It then waits the tenth of a second in which running detectors take them up.
func Correct(dir string, corrections ...Correction) error {
	return CorrectWithNote(dir, "", corrections...)
}

// CorrectWithNote is [Correct] with a line that says why.
func CorrectWithNote(dir, text string, corrections ...Correction) error {
	note, err := newNote(text)
	if err != nil {
		return err
	}
	if err := stateDir(dir).create(); err != nil {
		return err
	}
	if _, err := stateDir(dir).correct(&correctionSet{}, corrections, note); err != nil {
		return err
	}
	time.Sleep(2 * pollEvery)
	return nil
}

// Corrections returns the corrections in a state directory, sorted by entry.
func Corrections(dir string) ([]Correction, error) {
	set, err := readCorrections(dir)
	return set.sorted, err
}

func readCorrections(dir string) (set correctionSet, err error) {
	if _, err := os.Stat(dir); err != nil {
		return set, fmt.Errorf("state directory: %w", err)
	}
	err = stateDir(dir).locked(correctionsFile, func(path string) error {
		read, err := set.reread(path)
		if err == nil {
			set = *read
		}
		return err
	})
	return set, err
}
