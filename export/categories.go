package export

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// Benign is the category of whatever the model allows.
const Benign = "benign"

// MaxCategories is the most kinds of attack that a model can tell apart.
const MaxCategories = 32

// Category is a kind of attack. Of a URL that the model blocks, it is the one whose
// Scale·logit + Offset is the highest, and the softmax of those gives its probability.
type Category struct {
	Name string
	// Network tells this kind of attack from the others, on the classifier's grid.
	// Without one the logit is 0.
	Network       *model.Network
	Scale, Offset float32
}

// WithCategories returns a classifier with the same scores that also names the kind of attack.
func (c *Classifier) WithCategories(categories []Category) (*Classifier, error) {
	if len(categories) > MaxCategories {
		return nil, fmt.Errorf("there are %d categories, and the limit is %d", len(categories), MaxCategories)
	}
	for i, category := range categories {
		switch {
		case category.Name == "" || category.Name == Benign || slices.ContainsFunc(categories[:i], func(other Category) bool { return other.Name == category.Name }):
			return nil, fmt.Errorf("%.40q cannot name category %d", category.Name, i+1)
		case category.Network != nil && category.Network.Side() != c.network.Side():
			return nil, fmt.Errorf("the network of category %.40q has another grid", category.Name)
		case category.Scale*0 != 0 || category.Offset*0 != 0:
			return nil, fmt.Errorf("the calibration of category %.40q is not finite", category.Name)
		}
	}
	with, err := NewTextClassifier(c.spec, c.scaler, c.network, c.grams, c.text)
	if err == nil {
		with.categories = slices.Clone(categories)
	}
	return with, err
}

// Categories returns the kinds of attack that the model tells apart, if any. The
// slice is shared: read only.
func (c *Classifier) Categories() []Category { return c.categories }

// Category returns the kind of attack that a canonical key most looks like, whatever
// its score, without allocating. It is empty if the model has no categories or
// cannot judge URLs.
func (c *Classifier) Category(key string) string {
	if len(c.categories) == 0 || c.noURLs != nil {
		return ""
	}
	b := c.batches.Get().(*batch)
	defer c.batches.Put(b)
	var name [1]string
	c.name(name[:], b, c.grids(b, 0, 1, func(row []float32, _ int) { c.extractor.Extract(row, key) }))
	return name[0]
}

// Categorise is [Classifier.Category] for records, which it reads as
// [Classifier.ScoreRecords] does.
func (c *Classifier) Categorise(ctx context.Context, records []Record) ([]string, error) {
	names := make([]string, len(records))
	return names, c.eachBatch(ctx, records, func(b *batch, start, rows int, grids []float32) { c.name(names[start:start+rows], b, grids) })
}

// Grids returns the records as the networks take them: scaled, padded and back to back.
func (c *Classifier) Grids(ctx context.Context, records []Record) ([]float32, error) {
	cells := c.network.Side() * c.network.Side()
	all := make([]float32, len(records)*cells)
	return all, c.eachBatch(ctx, records, func(_ *batch, start, _ int, grids []float32) { copy(all[start*cells:], grids) })
}

// name fills dst with the category of each grid.
func (c *Classifier) name(dst []string, b *batch, grids []float32) {
	var best [batchRows]float32
	for i, category := range c.categories {
		logits := b.logits[:len(dst)]
		if clear(logits); category.Network != nil {
			category.Network.Logits(logits, grids)
		}
		for row, logit := range logits {
			if value := category.Scale*logit + category.Offset; i == 0 || value > best[row] {
				dst[row], best[row] = category.Name, value
			}
		}
	}
}

// storedCategory is an element of the JSON list in a bundle's section "categories".
type storedCategory struct {
	Name         string              `json:"name"`
	Scale        float32             `json:"scale"`
	Offset       float32             `json:"offset"`
	Architecture *model.Architecture `json:"architecture,omitempty"`
	Weights      []byte              `json:"weights,omitempty"`
}

var categoriesSection = addedSection{name: "categories", since: 2, encode: encodeCategories, decode: decodeCategories}

func encodeCategories(r *Recipe) ([]byte, error) {
	var stored []storedCategory
	for _, category := range r.Classifier.categories {
		s := storedCategory{Name: category.Name, Scale: category.Scale, Offset: category.Offset}
		if network := category.Network; network != nil {
			s.Architecture, s.Weights = new(network.Architecture()), encodeWeights(network.Weights())
		}
		stored = append(stored, s)
	}
	if stored == nil {
		return nil, nil
	}
	return json.Marshal(stored)
}

func decodeCategories(b *Bundle, data []byte) error {
	var stored []storedCategory
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	for _, s := range stored {
		category := Category{Name: s.Name, Scale: s.Scale, Offset: s.Offset}
		if s.Architecture != nil {
			var err error
			if category.Network, err = decodeNetwork(&b.manifest, *s.Architecture, s.Weights); err != nil {
				return fmt.Errorf("category %.40q: %w", s.Name, err)
			}
		}
		b.categories = append(b.categories, category)
	}
	return nil
}

// CategoryNames returns Benign and then the kinds of attack, or nil if there are none.
func (c *Classifier) CategoryNames() []string {
	if len(c.categories) == 0 {
		return nil
	}
	names := []string{Benign}
	for _, category := range c.categories {
		names = append(names, category.Name)
	}
	return names
}
