// Package feature is the one path from a URL's key to the values that a model
// sees. Training, evaluation and the runtime all go through it, and a bundle
// stores the [Spec] that selects it.
package feature

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/dataset/trust"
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
	// TextVersion, if not zero, is the version of the [Codes] that a text encoder
	// takes. NGrams is then set too, and the columns are followed by the sum of the
	// n-gram scores and by the codes. The encoder's score fills the grid's next cell.
	TextVersion int `json:"text_version,omitempty"`
}

// NewSpec returns the spec for the given columns, or for all 79 lexical
// features when there are none, at this release's versions.
func NewSpec(columns []string) Spec {
	if len(columns) == 0 {
		columns = lexical.Names()
	}
	return Spec{Columns: columns, LexicalVersion: lexical.Version, CanonVersion: canon.Version}
}

// Rules returns the version of the keys and sites that the model takes. A spec
// that names none is of the first.
func (s Spec) Rules() canon.Rules { return canon.Rules(max(s.CanonVersion, 1)) }

// Width returns the number of values in a record.
func (s Spec) Width() int {
	if s.TextVersion > 0 {
		return len(s.Columns) + 1 + HostCodes + PathCodes + Traits
	}
	return s.Cells()
}

// Cells returns the number of values on the grid, before padding.
func (s Spec) Cells() int {
	if s.NGrams {
		return len(s.Columns) + 2
	}
	return len(s.Columns)
}

// Names returns the name of each value in a record.
func (s Spec) Names() []string {
	if s.TextVersion == 0 {
		return s.CellNames()
	}
	names := s.CellNames()[:len(s.Columns)+1]
	for i, count := range []int{HostCodes, PathCodes, Traits} {
		for n := range count {
			names = append(names, fmt.Sprint([]string{"host_", "path_", "trait_"}[i], n+1))
		}
	}
	return names
}

// CellNames returns the name of each value on the grid.
func (s Spec) CellNames() []string {
	switch {
	case s.TextVersion > 0:
		return append(slices.Clip(s.Columns), "ngram_score", "text_score")
	case s.NGrams:
		return append(slices.Clip(s.Columns), "host_score", "path_score")
	}
	return slices.Clone(s.Columns)
}

// Visible returns the part of a key that the model sees.
func (s Spec) Visible(key string) string {
	if rest, found := strings.CutPrefix(key, "www."); found && s.StripWWW && strings.Contains(canon.Host(rest), ".") {
		return rest
	}
	return key
}

// lexicalVersions holds the extractor of each version of the lexical features.
// One that was released never changes: a new version is a new function.
var lexicalVersions = [lexical.Version + 1]func(dst *[lexical.Count]float32, url string){1: lexical.Extract}

// Extractor computes a spec's values from keys. It is safe for concurrent use.
type Extractor struct {
	spec     Spec
	indexes  []int
	grams    *ngram.Model
	describe func(dst *[lexical.Count]float32, url string)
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
	if spec.TextVersion < 0 || spec.TextVersion > TextVersion {
		return nil, fmt.Errorf("the model needs version %d of the text's codes, and this release has %d: upgrade deepbf", spec.TextVersion, TextVersion)
	}
	if spec.TextVersion > 0 && (!spec.NGrams || grams.Trust() == nil) {
		return nil, errors.New("the model reads a URL's text, and has no table of sites")
	}
	extractor := &Extractor{spec: spec, grams: grams, describe: lexicalVersions[max(spec.LexicalVersion, 1)]}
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

// scratch is the memory of one extraction.
type scratch struct {
	url []byte
	all [lexical.Count]float32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Extract writes the spec's Width values to dst, without allocating. The key is
// one of the spec's [Spec.Rules].
// The lexical features describe "http://" + key, because a key has no scheme.
func (e *Extractor) Extract(dst []float32, key string) {
	key = e.spec.Visible(key)
	if e.spec.TextVersion > 0 {
		profile := e.grams.Trust().Profile(key)
		e.ExtractProfile(dst, key, &profile)
		return
	}
	e.extractColumns(dst, key)
	if e.spec.NGrams {
		dst[len(e.indexes)], dst[len(e.indexes)+1] = e.grams.Score(key)
	}
}

// ExtractProfile is Extract for a spec with a TextVersion, given the visible key
// and its profile.
func (e *Extractor) ExtractProfile(dst []float32, key string, profile *trust.Profile) {
	e.extractColumns(dst, key)
	host, path := e.grams.ScoreProfile(key, profile)
	dst[len(e.indexes)] = host + path
	Codes(dst[len(e.indexes)+1:], key, profile)
}

func (e *Extractor) extractColumns(dst []float32, key string) {
	s := scratches.Get().(*scratch)
	s.url = append(append(s.url[:0], "http://"...), key...)
	e.describe(&s.all, unsafe.String(&s.url[0], len(s.url))) // it keeps no part of the string
	for i, index := range e.indexes {
		dst[i] = s.all[index]
	}
	scratches.Put(s)
}
