// Package feature is the one path from a URL's key to the values that a model
// sees. Training, evaluation and the runtime all go through it, and a bundle
// stores the [Spec] that selects it.
package feature

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"unsafe"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/dataset/ngram"
)

// Spec says which values a model takes, in the order of its grid.
type Spec struct {
	// Columns names the values. Only a model whose columns are all lexical
	// features can judge URLs.
	Columns []string `json:"columns"`
	// LexicalVersion and CanonVersion are the versions of the extractor and of
	// the keys that the model was trained with.
	LexicalVersion int `json:"lexical_version"`
	CanonVersion   int `json:"canon_version"`
	// StripWWW hides a leading "www." from the model.
	StripWWW bool `json:"strip_www"`
	// NGrams adds the host and path n-gram scores after the columns.
	NGrams bool `json:"ngrams"`
}

// NewSpec returns the spec for the given columns, or for all 79 lexical
// features when there are none, at this release's versions.
func NewSpec(columns []string) Spec {
	if len(columns) == 0 {
		columns = lexical.Names()
	}
	return Spec{Columns: columns, LexicalVersion: lexical.Version, CanonVersion: canon.Version}
}

// Width returns the number of values in a record.
func (s Spec) Width() int {
	if s.NGrams {
		return len(s.Columns) + 2
	}
	return len(s.Columns)
}

// Visible returns the part of a key that the model sees.
func (s Spec) Visible(key string) string {
	if rest, found := strings.CutPrefix(key, "www."); found && s.StripWWW && strings.Contains(canon.Host(rest), ".") {
		return rest
	}
	return key
}

// Extractor computes a spec's values from keys. It is safe for concurrent use.
type Extractor struct {
	spec    Spec
	indexes []int
	grams   *ngram.Model
}

// NewExtractor returns the extractor for a spec, or the reason that a model
// with this spec cannot judge URLs. grams is needed only if spec.NGrams is set.
func NewExtractor(spec Spec, grams *ngram.Model) (*Extractor, error) {
	if spec.LexicalVersion > lexical.Version || spec.CanonVersion > canon.Version {
		return nil, fmt.Errorf("the model needs version %d of the features and %d of the keys, and this release has %d and %d: upgrade deepbf",
			spec.LexicalVersion, spec.CanonVersion, lexical.Version, canon.Version)
	}
	if spec.NGrams && grams == nil {
		return nil, errors.New("the model needs n-gram scores, and has no n-gram weights")
	}
	extractor := &Extractor{spec: spec, grams: grams}
	var unknown []string
	for _, name := range spec.Columns {
		index, known := lexical.Index(name)
		if !known {
			unknown = append(unknown, name)
		}
		extractor.indexes = append(extractor.indexes, index)
	}
	if len(unknown) > 0 {
		return nil, fmt.Errorf("%d of its columns cannot be computed from a URL, such as %q", len(unknown), unknown[:min(len(unknown), 3)])
	}
	return extractor, nil
}

var urlBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Extract writes the spec's Width values for a key to dst, without allocating.
// The lexical features describe "http://" + key, because a key has no scheme.
func (e *Extractor) Extract(dst []float32, key string) {
	key = e.spec.Visible(key)
	buffer := urlBuffers.Get().(*[]byte)
	url := append(append((*buffer)[:0], "http://"...), key...)
	var all [lexical.Count]float32
	lexical.Extract(&all, unsafe.String(&url[0], len(url))) // it keeps no part of the string
	*buffer = url
	urlBuffers.Put(buffer)

	for i, index := range e.indexes {
		dst[i] = all[index]
	}
	if e.spec.NGrams {
		dst[len(e.indexes)], dst[len(e.indexes)+1] = e.grams.Score(key)
	}
}
