package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// recipe is a file that says what a web bundle is made from. docs/training.md
// describes its fields.
type recipe struct {
	Flags   map[string]json.RawMessage `json:"flags"`
	Kinds   map[string]recipeKind      `json:"kinds"`
	Popular []recipePopular            `json:"popular"`
	Sources []recipeSource             `json:"sources"`
}

type recipeKind struct {
	Strictness float64 `json:"strictness"`
}

type recipePopular struct {
	Path string `json:"path"`
	Rows int    `json:"rows"`
}

type recipeSource struct {
	Path      string  `json:"path"`
	Label     string  `json:"label"`
	Kind      string  `json:"kind"`
	Publisher string  `json:"publisher"`
	Weight    float64 `json:"weight"`
	HostsOnly bool    `json:"hosts_only"`
	TrainOnly bool    `json:"train_only"`
}

const maxRecipeBytes = 4 << 20

func readRecipe(path string) (*recipe, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	text, err := io.ReadAll(io.LimitReader(file, maxRecipeBytes+1))
	if err != nil {
		return nil, err
	}
	r, err := parseRecipe(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func parseRecipe(text []byte) (*recipe, error) {
	if len(text) > maxRecipeBytes {
		return nil, errors.New("a recipe has at most 4 MiB")
	}
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	decoder, r := json.NewDecoder(bytes.NewReader(text)), new(recipe)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(r)
	if _, more := decoder.Token(); err == nil && !errors.Is(more, io.EOF) {
		err = errors.New("text follows the recipe")
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: not a recipe in JSON and UTF-8: %w", 1+bytes.Count(text[:errorOffset(text, decoder, err)], []byte("\n")), err)
	}
	return r, r.validate()
}

// errorOffset finds where in its text a decoder failed.
func errorOffset(text []byte, decoder *json.Decoder, err error) int {
	offset := decoder.InputOffset()
	if syntax, is := errors.AsType[*json.SyntaxError](err); is {
		offset = syntax.Offset
	} else if mistyped, is := errors.AsType[*json.UnmarshalTypeError](err); is {
		offset = mistyped.Offset
	} else if field, is := strings.CutPrefix(err.Error(), "json: unknown field "); is {
		offset = int64(bytes.Index(text, []byte(field)))
	}
	return min(max(int(offset), 0), len(text))
}

func (r *recipe) validate() error {
	if len(r.Sources) == 0 {
		return errors.New(`the recipe has no "sources"`)
	}
	for i, s := range r.Sources {
		switch {
		case s.Path == "":
			return fmt.Errorf(`source %d has no "path"`, i+1)
		case s.Label != "benign" && s.Label != "malicious" && s.Label != "":
			return fmt.Errorf(`%q has the label %q: give "benign" or "malicious", or none if the file has labels`, s.Path, s.Label)
		case s.HostsOnly && s.Label != "benign":
			return fmt.Errorf(`%q cannot be "hosts_only": only a benign page says something of its host`, s.Path)
		}
	}
	for _, list := range r.Popular {
		if list.Path == "" || list.Rows < 0 {
			return errors.New(`a popular list needs a "path", and "rows" that are not negative`)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(r.Kinds)) {
		if !slices.ContainsFunc(r.Sources, func(s recipeSource) bool { return s.Kind == kind }) {
			return fmt.Errorf("no source is of the kind %q", kind)
		}
	}
	return nil
}

func (s recipeSource) publisher() string { return cmp.Or(s.Publisher, filepath.Base(s.Path)) }
