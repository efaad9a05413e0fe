package train

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

// The latest formats of run.json and result.json. A run of the first release stays
// at 1; that release must not continue any other, whose revision it would ignore.
const (
	startVersion  = 2
	resultVersion = 1
)

// startRecord is run.json: what a run was started with.
type startRecord struct {
	Settings Settings `json:"settings"`
	split.Versions
	Given   split.Given    `json:"given,omitzero"`
	Command string         `json:"command"`
	Files   []dataset.File `json:"files"`
	// RecordsSHA256 is the digest of the lines in records.jsonl.gz.
	RecordsSHA256 string   `json:"records_sha256"`
	Notices       []string `json:"notices"`
	Warnings      []string `json:"warnings"`
}

func readStart(dir store.Dir) (start startRecord, err error) {
	err = store.Read(dir.Path(store.StartFile), startVersion, &start)
	return start, err
}

func (s startRecord) save(dir store.Dir) error {
	version := startVersion
	if s.FirstRelease() {
		version = 1
	}
	return store.Write(dir.Path(store.StartFile), version, s)
}

// begin splits the data, locks the run directory and stores the split in it. In a
// run that goes on, the preset, settings and rows become those that it began with.
func (p *pipeline) begin() (unlock func() error, err error) {
	rows, err := p.split(p.Settings, split.Latest())
	if err != nil {
		return nil, err
	}
	if p.Settings.Categories {
		if err := p.checkCategories(rows.Corpus); err != nil {
			return nil, err
		}
	}
	p.start = startRecord{
		Settings: p.Settings, Versions: rows.Versions, Given: rows.Given, Command: p.Command,
		Files: p.Data.Files, RecordsSHA256: rows.digest, Notices: slices.Concat(p.Data.Notices, rows.Notices),
	}
	// The figures of synthetic data carry over to nothing, and Run.Synthetic says so.
	if !isSynthetic(p.Data.Files) {
		p.start.Warnings = append(rows.Warnings(p.Settings.MaxFalsePositiveRate), rows.Cautions...)
	}
	if p.Dir == "" {
		if p.Dir, err = p.defaultDir(); err != nil {
			return nil, err
		}
	}
	if err := p.dir().CheckVacant(); err != nil {
		return nil, err
	}
	if unlock, err = p.dir().Lock(); err != nil {
		return nil, err
	}
	if rows, err = p.admit(rows); err == nil {
		err = rows.save(p.dir())
	}
	if err != nil {
		return nil, errors.Join(err, unlock())
	}
	p.corpus = rows.Corpus
	p.notice(fmt.Sprintf("%s: %d training, %d validation and %d test rows", p.Dir, len(rows.Train), len(rows.Validation), len(rows.Test)))
	for _, notice := range rows.Notices {
		p.notice(notice)
	}
	for _, warning := range p.start.Warnings {
		p.notice("warning: " + warning)
	}
	return unlock, nil
}

// defaultDir names a run after what fixes it, so that the same command finds it
// again, with more generations too. An earlier release gave that run another name.
func (p *pipeline) defaultDir() (string, error) {
	const parent = "runs"
	s := p.Settings
	s.Search.Generations = 0
	settings, err := json.Marshal(s)
	digest := sha256.Sum256(append(settings, p.start.RecordsSHA256...))
	name := filepath.Join(parent, fmt.Sprintf("%s-%x", s.Preset, digest[:4]))
	if _, err := os.Lstat(name); err == nil {
		return name, nil
	}
	others, _ := filepath.Glob(filepath.Join(parent, s.Preset+"-"+strings.Repeat("[0-9a-f]", 8))) // the pattern is sound
	for _, other := range others {
		if stored, err := readStart(store.Dir(other)); err == nil {
			if _, _, err := p.resume(store.Dir(other), p.start, stored); err == nil {
				return other, nil
			}
		}
	}
	return name, err
}

// admit starts a run with the rows in the locked directory, or takes up the one that
// it holds and returns that run's rows.
func (p *pipeline) admit(rows *splitRows) (*splitRows, error) {
	stored, err := readStart(p.dir())
	if errors.Is(err, fs.ErrNotExist) {
		return rows, p.start.save(p.dir())
	} else if err != nil {
		return nil, err
	}
	start, own, err := p.resume(p.dir(), p.start, stored)
	if err != nil {
		return nil, fmt.Errorf("cannot continue the run in %s: %w; repeat its command, or choose another directory", p.Dir, err)
	}
	if start.Settings.Revision != p.Settings.Revision || own != nil {
		p.notice(fmt.Sprintf("%s goes on as it began, with its own split and the defaults of revision %d of its preset; a new directory gets this release's",
			p.Dir, start.Settings.Revision))
	}
	rows = cmp.Or(own, rows)
	p.start, p.Settings, rows.Versions = start, start.Settings, start.Versions
	if p.preset, err = recordedPreset(p.Settings.Preset, p.Settings.Revision); err != nil {
		return nil, err
	}
	p.dir().RemoveLeftovers()
	if err := start.save(p.dir()); err != nil {
		return nil, err
	}
	return rows, reopen(p.dir())
}

// reopen marks a run that its time limit ended as in progress again. Its result
// stays usable until the search brings another.
func reopen(dir store.Dir) error {
	var result resultRecord
	if store.Read(dir.Path(store.ResultFile), resultVersion, &result) != nil || !result.TimedOut {
		return nil
	}
	result.Generations = 0
	return store.Write(dir.Path(store.ResultFile), resultVersion, result)
}
