package train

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
	"strconv"

	"github.com/deepbf/deepbf/dataset"
)

// corpus is a run's own copy of its data, so that it can be evaluated and
// exported after the input files have moved.
type corpus struct {
	// columns is nil for URL lists.
	columns                 []string
	train, validation, test []dataset.Record
	// extra holds labelled URLs that come with a table; urls, unlabelled ones.
	// Both only fill the pair. popular holds the home pages that are never blocked.
	extra         []dataset.Record
	urls, popular []string
}

const (
	partExtra   = "extra"
	partURL     = "url"
	partPopular = "popular"
)

// labelled returns the lists of records with their names in the file.
func (c *corpus) labelled() ([]string, []*[]dataset.Record) {
	return []string{dataset.Train.String(), dataset.Validation.String(), dataset.Test.String(), partExtra},
		[]*[]dataset.Record{&c.train, &c.validation, &c.test, &c.extra}
}

// splitCorpus splits the data, and returns the text of split.csv too.
func splitCorpus(cfg Config) (*corpus, []byte, error) {
	s := cfg.Settings
	parts, err := dataset.Split(cfg.Data.Records, dataset.SplitOptions{
		Seed: s.Search.Seed, BySite: s.SplitBy == splitBySite, MaxPerClass: s.MaxPerClass, MaxPerSite: s.MaxPerSite,
		TrainShare: s.TrainShare,
	})
	if err != nil {
		return nil, nil, err
	}
	c := &corpus{columns: cfg.Data.Columns, extra: cfg.Data.Extra, urls: cfg.URLs, popular: cfg.Popular}
	lists := map[dataset.Part]*[]dataset.Record{dataset.Train: &c.train, dataset.Validation: &c.validation, dataset.Test: &c.test}
	table := []byte("row,split\n")
	for row, part := range parts {
		if list := lists[part]; list != nil {
			*list = append(*list, cfg.Data.Records[row])
			table = append(strconv.AppendInt(table, int64(row), 10), ","+part.String()+"\n"...)
		}
	}
	return c, table, nil
}

type corpusHeader struct {
	FormatVersion int      `json:"format_version"`
	Columns       []string `json:"columns"`
}

type corpusLine struct {
	Part      string `json:"part"`
	Key       string `json:"key,omitempty"`
	Values    floats `json:"values,omitempty"`
	Malicious bool   `json:"malicious,omitempty"`
	Category  string `json:"category,omitempty"`
	Source    string `json:"source,omitempty"`
}

// encode returns the corpus as gzipped JSON lines, and the digest of the lines.
func (c *corpus) encode() (file []byte, digest string, err error) {
	var packed bytes.Buffer
	zipper, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if err != nil {
		return nil, "", err
	}
	hash := sha256.New()
	encoder := json.NewEncoder(io.MultiWriter(zipper, hash))
	err = encoder.Encode(corpusHeader{formatVersion, c.columns})
	write := func(line corpusLine) {
		if err == nil {
			err = encoder.Encode(line)
		}
	}
	names, lists := c.labelled()
	for i, list := range lists {
		for _, r := range *list {
			write(corpusLine{names[i], r.Key, r.Values, r.Malicious, r.Category, r.Source})
		}
	}
	for _, key := range c.urls {
		write(corpusLine{Part: partURL, Key: key})
	}
	for _, key := range c.popular {
		write(corpusLine{Part: partPopular, Key: key})
	}
	err = errors.Join(err, zipper.Close())
	return packed.Bytes(), hex.EncodeToString(hash.Sum(nil)), err
}

// readCorpus reads a corpus file and checks it against the run's digest.
func readCorpus(path, digest string) (*corpus, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c, got, err := decodeCorpus(packed)
	if err == nil && got != digest {
		err = errors.New("these are not the records that the run was started with")
	}
	if err != nil {
		return nil, repairable(fmt.Errorf("%s: %w", path, err))
	}
	return c, nil
}

func decodeCorpus(packed []byte) (*corpus, string, error) {
	lines, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, "", err
	}
	hash := sha256.New()
	decoder := json.NewDecoder(io.TeeReader(lines, hash))
	var header corpusHeader
	if err := decoder.Decode(&header); err != nil {
		return nil, "", err
	}
	if err := checkVersion(header.FormatVersion); err != nil {
		return nil, "", err
	}
	c := &corpus{columns: header.Columns}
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
				Key: line.Key, Values: line.Values, Malicious: line.Malicious, Category: line.Category, Source: line.Source,
			})
		case line.Part == partURL:
			c.urls = append(c.urls, line.Key)
		case line.Part == partPopular:
			c.popular = append(c.popular, line.Key)
		default:
			return nil, "", fmt.Errorf("line %d: unknown part %q", number, line.Part)
		}
	}
}
