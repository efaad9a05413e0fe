package export

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model"
)

// Record is a URL or a table row, with its label.
type Record struct {
	// Key is the URL's canonical key, or empty for a row without a URL.
	Key string
	// FilterKey stands for a row without a URL in the filters. It is read only
	// when Key is empty.
	FilterKey string
	// Values holds a row's unscaled values in the order of the classifier's
	// spec. It is nil for a URL from a list.
	Values    []float32
	Malicious bool
}

func (r Record) filterKey() string {
	if r.Key != "" {
		return r.Key
	}
	return r.FilterKey
}

// Classifier scores URLs and table rows. A score is the probability given to
// the malicious class. A Classifier is safe for concurrent use.
type Classifier struct {
	spec    feature.Spec
	scaler  *model.Scaler
	network *model.Network
	grams   *ngram.Model
	text    Text
	// categories is empty unless the model names the kind of attack.
	categories []Category
	// extractor is nil if the model cannot judge URLs, and noURLs says why.
	extractor *feature.Extractor
	noURLs    error
	batches   sync.Pool
}

// batchRows is how many rows go through the network at a time.
const batchRows = 32

type batch struct {
	inputs          []float32
	values          []float32 // of one record
	logits, offsets [batchRows]float32
}

// NewClassifier joins the parts of a trained model. grams is nil unless the
// spec asks for n-gram scores.
func NewClassifier(spec feature.Spec, scaler *model.Scaler, network *model.Network, grams *ngram.Model) (*Classifier, error) {
	return NewTextClassifier(spec, scaler, network, grams, Text{})
}

func newClassifier(spec feature.Spec, scaler *model.Scaler, network *model.Network, grams *ngram.Model, t Text) (*Classifier, error) {
	if scaler == nil || network == nil {
		return nil, errors.New("a classifier needs a scaler and a network")
	}
	if err := scaler.Validate(); err != nil {
		return nil, err
	}
	side := network.Side()
	if scaler.Width() != spec.Cells() || side != model.Side(spec.Cells()) {
		return nil, fmt.Errorf("%d features do not fit a scaler of %d columns and a %d×%d grid", spec.Cells(), scaler.Width(), side, side)
	}
	if spec.NGrams != (grams != nil) {
		return nil, errors.New("the features and the n-gram weights do not belong together")
	}
	c := &Classifier{spec: spec, scaler: scaler, network: network, grams: grams, text: t}
	c.batches.New = func() any {
		return &batch{inputs: make([]float32, batchRows*side*side), values: make([]float32, spec.Width())}
	}
	var err error
	if c.extractor, err = feature.NewExtractor(spec, grams); err != nil {
		c.noURLs = fmt.Errorf("this model cannot judge URLs: %w", err)
	}
	return c, nil
}

// Spec returns the description of the model's input.
func (c *Classifier) Spec() feature.Spec { return c.spec }

// Scaler returns the scaler that was fitted on the training rows.
func (c *Classifier) Scaler() *model.Scaler { return c.scaler }

// Network returns the CNN.
func (c *Classifier) Network() *model.Network { return c.network }

// NGrams returns the n-gram weights, or nil if the model uses none.
func (c *Classifier) NGrams() *ngram.Model { return c.grams }

// CanJudgeURLs returns nil, or the reason that the model scores only table rows.
func (c *Classifier) CanJudgeURLs() error { return c.noURLs }

// ScoreKeys writes the score of each canonical key to dst, without allocating.
// It fails only if the model cannot judge URLs.
func (c *Classifier) ScoreKeys(dst []float64, keys []string) error {
	if c.noURLs != nil {
		return c.noURLs
	}
	b := c.batches.Get().(*batch)
	for start := 0; start < len(keys); start += batchRows {
		rows := min(batchRows, len(keys)-start)
		c.score(dst[start:start+rows], b, c.grids(b, start, rows, func(row []float32, i int) { c.extractor.Extract(row, keys[i]) }))
	}
	c.batches.Put(b)
	return nil
}

// Inputs writes to dst the unscaled values that the network takes for a canonical
// key, as the spec names them. It fails only if the model cannot judge URLs.
func (c *Classifier) Inputs(dst []float32, key string) error {
	if c.noURLs == nil {
		c.extractor.Extract(dst, key)
	}
	return c.noURLs
}

// ScoreRecords scores each record by its values if it has any, and otherwise by
// its key. It uses every core.
func (c *Classifier) ScoreRecords(ctx context.Context, records []Record) ([]float64, error) {
	scores := make([]float64, len(records))
	if err := c.eachBatch(ctx, records, func(b *batch, start, rows int, grids []float32) { c.score(scores[start:start+rows], b, grids) }); err != nil {
		return nil, err
	}
	return scores, nil
}

// eachBatch calls use, from several goroutines, with the grids of each batch of records.
func (c *Classifier) eachBatch(ctx context.Context, records []Record, use func(b *batch, start, rows int, grids []float32)) error {
	for i, r := range records {
		switch {
		case r.Values != nil && len(r.Values) != c.spec.Width():
			return fmt.Errorf("record %d has %d values, and the model takes %d", i+1, len(r.Values), c.spec.Width())
		case r.Values == nil && r.Key == "":
			return fmt.Errorf("record %d has neither a URL nor values", i+1)
		case r.Values == nil && c.noURLs != nil:
			return c.noURLs
		}
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	const share = 32 * batchRows
	for start := 0; start < len(records) && ctx.Err() == nil; start += share {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error while scoring: %v", cause)
				}
			}()
			fill := func(row []float32, i int) {
				if r := &records[i]; r.Values != nil {
					copy(row, r.Values)
				} else {
					c.extractor.Extract(row, r.Key)
				}
			}
			b := c.batches.Get().(*batch)
			for first, end := start, min(start+share, len(records)); first < end; first += batchRows {
				rows := min(batchRows, end-first)
				use(b, first, rows, c.grids(b, first, rows, fill))
			}
			c.batches.Put(b)
			return nil
		})
	}
	return errors.Join(group.Wait(), ctx.Err())
}

// grids returns the grids of so many rows from start on, whose raw values fill writes.
func (c *Classifier) grids(b *batch, start, rows int, fill func(row []float32, i int)) []float32 {
	cells := len(b.inputs) / batchRows
	for i := range rows {
		fill(b.values, start+i)
		if c.text.Encoder != nil {
			b.offsets[i] = c.readText(b.values)
		}
		c.scaler.Apply(b.inputs[i*cells:(i+1)*cells], b.values)
	}
	return b.inputs[:rows*cells]
}

// score fills dst with the scores of a batch's grids.
func (c *Classifier) score(dst []float64, b *batch, grids []float32) {
	c.network.Logits(b.logits[:len(dst)], grids)
	for i := range dst {
		dst[i] = sigmoid(float64(b.logits[i] + b.offsets[i]))
	}
}

// sigmoid turns a logit into a score. Weights large enough to overflow give no
// evidence either way.
func sigmoid(logit float64) float64 {
	if math.IsNaN(logit) {
		return 0.5
	}
	return 1 / (1 + math.Exp(-logit))
}
