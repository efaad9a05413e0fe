package export

import (
	"errors"
	"math"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/text"
)

// Text is the parts that a model has if its spec names a TextVersion.
type Text struct {
	Encoder *text.Encoder
	// BareHostOffset is added to the log-odds of a URL without a path, so that a
	// threshold means the same rate of false blocks for hosts as for links.
	BareHostOffset float32
}

// TextInfo describes a bundle's text encoder.
type TextInfo struct {
	Shape          string  `json:"shape"`
	Parameters     int     `json:"parameters"`
	BareHostOffset float32 `json:"bare_host_offset"`
}

// NewTextClassifier is [NewClassifier] for a spec with a TextVersion.
func NewTextClassifier(spec feature.Spec, scaler *model.Scaler, network *model.Network, grams *ngram.Model, t Text) (*Classifier, error) {
	input := text.Input{Host: feature.HostCodes, Path: feature.PathCodes, Traits: feature.Traits, TraitCodes: feature.TraitCodes}
	if (spec.TextVersion != 0) != (t.Encoder != nil) || t.Encoder != nil && (t.Encoder.Input() != input || !spec.NGrams || spec.TextVersion < 0) {
		return nil, errors.New("the features and the text encoder do not belong together")
	}
	if !(math.Abs(float64(t.BareHostOffset)) <= 100) {
		return nil, errors.New("the offset of bare hosts is out of range")
	}
	return newClassifier(spec, scaler, network, grams, t)
}

// Text returns the text encoder, which is nil if the model has none.
func (c *Classifier) Text() Text { return c.text }

func (t Text) info() *TextInfo {
	if t.Encoder == nil {
		return nil
	}
	shape := t.Encoder.Shape()
	return &TextInfo{Shape: shape.String(), Parameters: shape.Parameters(t.Encoder.Input()), BareHostOffset: t.BareHostOffset}
}

var textSection = addedSection{
	name: "text", since: 2,
	encode: func(r *Recipe) ([]byte, error) {
		if r.Classifier.text.Encoder == nil {
			return nil, nil
		}
		return r.Classifier.text.Encoder.MarshalBinary()
	},
	decode: func(b *Bundle, data []byte) (err error) {
		if b.manifest.Text == nil {
			return errors.New("the manifest does not describe it")
		}
		b.text.BareHostOffset = b.manifest.Text.BareHostOffset
		b.text.Encoder, err = text.Unmarshal(data)
		return err
	},
}

// readText replaces the codes in a record's values by the encoder's score, and
// returns what the network's log-odds are to be moved by.
func (c *Classifier) readText(values []float32) (offset float32) {
	codes := values[len(c.spec.Columns)+1:]
	if codes[feature.HostCodes] == 0 {
		offset = c.text.BareHostOffset
	}
	var logit [1]float32
	c.text.Encoder.Logits(logit[:], codes)
	codes[0] = logit[0]
	return offset
}
