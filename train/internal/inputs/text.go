package inputs

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/text"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Text ends the grid with the scores of n-grams and of a text encoder.
var Text = Method{Spec: web.Spec, Check: checkURLs, Fit: fitText}

// The files in the cache. Each is written once, for the run's data and settings.
const (
	cacheVersion = 1
	shapeFile    = "encoder-shape.json"
	textFile     = "text.json"
)

// cachedText is all that fitText makes.
type cachedText struct {
	Grams      []byte        `json:"ngrams"`
	Encoder    []byte        `json:"encoder"`
	Scaler     *model.Scaler `json:"scaler"`
	Train      Examples      `json:"train"`
	Validation Examples      `json:"validation"`
}

func fitText(ctx context.Context, in *Prepared, c *split.Corpus, opts Options) error {
	switch err := in.readText(filepath.Join(opts.Cache, textFile)); {
	case err == nil || errors.Is(err, store.ErrNewer):
		return err
	case !errors.Is(err, fs.ErrNotExist):
		opts.Notice(fmt.Sprintf("%v; preparing the inputs again", err))
	}
	asked, err := opts.forText(c)
	if err != nil {
		return err
	}
	fitted, err := web.Fit(ctx, c, in.Spec, asked)
	if err != nil {
		return err
	}
	in.Grams, in.Encoder, in.Scaler = fitted.Grams, fitted.Encoder, model.FitScaler(fitted.Train.Values)
	shuffleHalf(fitted.Train.Values, len(in.Spec.Columns), opts.Seed)
	in.Train, in.Validation = in.scaled(fitted.Train), in.scaled(fitted.Validation)
	in.Validation.Kinds = fitted.Kinds

	cached := cachedText{Scaler: in.Scaler, Train: in.Train, Validation: in.Validation}
	if cached.Grams, err = in.Grams.MarshalBinary(); err != nil {
		return err
	}
	if cached.Encoder, err = in.Encoder.MarshalBinary(); err != nil {
		return err
	}
	return writeCache(opts, textFile, cached)
}

func (in *Prepared) readText(path string) (err error) {
	var cached cachedText
	if err := store.Read(path, cacheVersion, &cached); err != nil {
		return err
	}
	if in.Grams, err = ngram.Unmarshal(cached.Grams); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if in.Encoder, err = text.Unmarshal(cached.Encoder); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	in.Scaler, in.Train, in.Validation = cached.Scaler, cached.Train, cached.Validation
	return nil
}

func writeCache[T any](opts Options, name string, value T) error {
	if opts.ReadOnly {
		return nil
	}
	if err := os.MkdirAll(opts.Cache, 0o777); err != nil {
		return fmt.Errorf("saving the run: %w", err)
	}
	return store.Write(filepath.Join(opts.Cache, name), cacheVersion, value)
}

// forText completes the options of package web, with the shape that an earlier
// call has searched for.
func (opts Options) forText(c *split.Corpus) (web.Options, error) {
	asked := opts.Text
	asked.Seed, asked.Workers = opts.Seed, max(opts.Workers, 1)
	factors, err := parseSourceWeights(opts.SourceWeights)
	sources := split.NewSources(c.Sources)
	asked.Weight = func(r dataset.Record) float64 {
		if at := slices.IndexFunc(factors, func(w sourceWeight) bool { return w.matches(r) }); at >= 0 {
			return factors[at].factor
		}
		return sources.Of(r.Source).Weight
	}
	var stored string
	if asked.Shape == (text.Shape{}) && store.Read(filepath.Join(opts.Cache, shapeFile), cacheVersion, &stored) == nil {
		asked.Shape, _ = text.ParseShape(stored) // or none, and it is searched for again
	}
	asked.Chosen = func(shape text.Shape, trials int) error {
		opts.Notice(fmt.Sprintf("the text encoder is %s, the best of %d shapes", shape, trials))
		return writeCache(opts, shapeFile, shape.String())
	}
	return asked, err
}

func (in *Prepared) scaled(rows web.Cells) Examples {
	cells := in.Side() * in.Side()
	e := Examples{Inputs: make(store.Floats, len(rows.Values)*cells), Targets: rows.Targets, Weights: rows.Weights}
	for i, row := range rows.Values {
		in.Scaler.Apply(e.Inputs[i*cells:(i+1)*cells], row)
	}
	return e
}
