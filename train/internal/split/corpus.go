// Package split is the first stage of a run: it deals the records into training,
// validation and test rows, stores them, and warns of what they cannot show.
package split

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/train/internal/store"
)

// recordsVersion is the format of records.jsonl.gz. It is part of the digest that
// names a run's data, so records that an older version can hold must keep that one.
const recordsVersion = 1

// Corpus is a run's own copy of its data, so that it can be evaluated and
// exported after the input files have moved.
type Corpus struct {
	Versions
	// Columns is nil for URL lists.
	Columns                 []string
	Train, Validation, Test []dataset.Record
	// Extra holds labelled URLs that come with a table; URLs, unlabelled ones.
	// Both only fill the pair. Popular holds the home pages that are never blocked.
	Extra         []dataset.Record
	URLs, Popular []string
	// Given counts the rows that the user set aside.
	Given Given
	// Sources describes the files of a web run. Reference holds the benign rows that
	// only vouch for their sites.
	Sources   []Source
	Reference []dataset.Record
}

// Versions names the keys and features that a run began with. The first release
// recorded neither, and zero stands for its version 1.
type Versions struct {
	CanonVersion   int `json:"canon_version,omitempty"`
	LexicalVersion int `json:"lexical_version,omitempty"`
}

// Latest returns the versions that a new run gets.
func Latest() Versions { return Versions{canon.Version, lexical.Version} }

// FirstRelease reports whether the run began before versions were recorded.
func (v Versions) FirstRelease() bool { return v == Versions{} }

// Site returns the site of one of the run's keys.
func (v Versions) Site(key string) string { return canon.Rules(max(v.CanonVersion, 1)).Site(key) }

const (
	partExtra     = "extra"
	partReference = "reference"
	partURL       = "url"
	partPopular   = "popular"
)

// labelled returns the lists of records with their names in the file.
func (c *Corpus) labelled() ([]string, []*[]dataset.Record) {
	return []string{dataset.Train.String(), dataset.Validation.String(), dataset.Test.String(), partExtra, partReference},
		[]*[]dataset.Record{&c.Train, &c.Validation, &c.Test, &c.Extra, &c.Reference}
}

type corpusHeader struct {
	FormatVersion int      `json:"format_version"`
	Columns       []string `json:"columns"`
	Given         Given    `json:"given,omitzero"`
	Sources       []Source `json:"sources,omitempty"`
}

type corpusLine struct {
	Part      string       `json:"part"`
	Key       string       `json:"key,omitempty"`
	Values    store.Floats `json:"values,omitempty"`
	Malicious bool         `json:"malicious,omitempty"`
	Category  string       `json:"category,omitempty"`
	Source    string       `json:"source,omitempty"`
	Date      dataset.Date `json:"day,omitempty"`
}

// Encode returns the corpus as gzipped JSON lines, and the digest of the lines.
func (c *Corpus) Encode() (file []byte, digest string, err error) {
	var compressed bytes.Buffer
	zipper, err := gzip.NewWriterLevel(&compressed, gzip.BestSpeed)
	if err != nil {
		return nil, "", err
	}
	hash := sha256.New()
	encoder := json.NewEncoder(io.MultiWriter(zipper, hash))
	err = encoder.Encode(corpusHeader{recordsVersion, c.Columns, c.Given, c.Sources})
	write := func(line corpusLine) {
		if err == nil {
			err = encoder.Encode(line)
		}
	}
	names, lists := c.labelled()
	for i, list := range lists {
		for _, r := range *list {
			write(corpusLine{names[i], r.Key, r.Values, r.Malicious, r.Category, r.Source, r.Date})
		}
	}
	for _, key := range c.URLs {
		write(corpusLine{Part: partURL, Key: key})
	}
	for _, key := range c.Popular {
		write(corpusLine{Part: partPopular, Key: key})
	}
	err = errors.Join(err, zipper.Close())
	return compressed.Bytes(), hex.EncodeToString(hash.Sum(nil)), err
}

// Read reads a corpus file and checks it against the run's digest.
func Read(path, digest string, versions Versions) (*Corpus, error) {
	compressed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c, got, err := decodeCorpus(compressed)
	if err == nil && got != digest {
		err = errors.New("these are not the records that the run was started with")
	}
	if err != nil {
		return nil, store.Repairable(fmt.Errorf("%s: %w", path, err))
	}
	c.Versions = versions
	return c, nil
}

func decodeCorpus(compressed []byte) (*Corpus, string, error) {
	lines, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, "", err
	}
	hash := sha256.New()
	decoder := json.NewDecoder(io.TeeReader(lines, hash))
	var header corpusHeader
	if err := decoder.Decode(&header); err != nil {
		return nil, "", err
	}
	if err := store.CheckVersion(header.FormatVersion, recordsVersion); err != nil {
		return nil, "", err
	}
	c := &Corpus{Columns: header.Columns, Given: header.Given, Sources: header.Sources}
	names, lists := c.labelled()
	for number := 2; ; number++ {
		var line corpusLine
		if err := decoder.Decode(&line); errors.Is(err, io.EOF) {
			return c, hex.EncodeToString(hash.Sum(nil)), nil
		} else if err != nil {
			return nil, "", fmt.Errorf("line %d: %w", number, err)
		}
		switch at := slices.Index(names, line.Part); {
		case at >= 0:
			*lists[at] = append(*lists[at], dataset.Record{
				Key: line.Key, Values: line.Values, Malicious: line.Malicious, Category: line.Category, Source: line.Source, Date: line.Date,
			})
		case line.Part == partURL:
			c.URLs = append(c.URLs, line.Key)
		case line.Part == partPopular:
			c.Popular = append(c.Popular, line.Key)
		default:
			return nil, "", fmt.Errorf("line %d: unknown part %q", number, line.Part)
		}
	}
}
