package train

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/bundle"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Prediction is what a bundle says of one record.
type Prediction struct {
	// Row counts the usable rows of all inputs from 0, as split.csv does.
	Row  int    `json:"row"`
	File string `json:"file"`
	// URL is the record's key, or empty for a table row without a URL.
	URL string `json:"url,omitempty"`
	// Label is "malicious", "benign", or empty if the record has none.
	// LabelCategory is the label's category.
	Label         string `json:"label"`
	LabelCategory string `json:"label_category"`
	// Score and Blocked are the model's alone.
	Score   float64 `json:"score"`
	Blocked bool    `json:"blocked"`
	// Category is the model's, if it has categories.
	Category string `json:"category,omitempty"`
	// BlockedByBundle is the verdict of lists, filters and model together.
	BlockedByBundle bool          `json:"blocked_by_bundle"`
	DecidedBy       export.Source `json:"decided_by"`
}

const (
	labelBenign    = "benign"
	labelMalicious = "malicious"
	// unlabelled is the category of a record that was loaded without a label.
	unlabelled = "unlabelled"
)

// Predict returns a prediction for each of the data's records, in their order.
// They add up to what [Evaluate] reports.
func Predict(ctx context.Context, b *export.Bundle, data *dataset.Data) ([]Prediction, error) {
	if data == nil || len(data.Records) == 0 {
		return nil, errors.New("there are no records to predict")
	}
	return predict(ctx, b, data.Columns, data.Records)
}

// Predict returns a prediction for each of the run's test rows. They add up to
// what [Run.Evaluate] reports.
func (r *Run) Predict(ctx context.Context) ([]Prediction, error) {
	b, err := r.Bundle()
	if err != nil {
		return nil, err
	}
	c, err := r.corpus()
	if err != nil {
		return nil, err
	}
	return predictSplit(ctx, b, c, store.Dir(r.Dir))
}

func predictSplit(ctx context.Context, b *export.Bundle, c *split.Corpus, dir store.Dir) ([]Prediction, error) {
	rows, err := split.TestRows(dir.Path(store.SplitFile), len(c.Test))
	if err != nil {
		return nil, err
	}
	predictions, err := predict(ctx, b, c.Columns, c.Test)
	for i := range predictions {
		predictions[i].Row = rows[i]
	}
	return predictions, err
}

func predict(ctx context.Context, b *export.Bundle, columns []string, records []dataset.Record) ([]Prediction, error) {
	s, err := bundle.Score(ctx, b.Classifier(), b.Rules().Site, columns, records)
	if err != nil {
		return nil, err
	}
	judgements, err := b.Judge(ctx, s.Records)
	if err != nil {
		return nil, err
	}
	threshold := b.Manifest().Threshold
	categories, err := predictCategories(ctx, b.Classifier(), s, threshold)
	if err != nil {
		return nil, err
	}
	predictions := make([]Prediction, len(records))
	for i, r := range records {
		p := Prediction{
			Row: i, File: r.Source, URL: r.Key, Score: s.Samples[i].Score, Blocked: s.Samples[i].Score >= threshold,
			BlockedByBundle: judgements[i].Blocked, DecidedBy: judgements[i].Source,
		}
		if r.Malicious {
			p.Label, p.LabelCategory = labelMalicious, r.Category
		} else if r.Category != unlabelled {
			p.Label, p.LabelCategory = labelBenign, r.Category
		}
		if categories != nil {
			p.Category = categories[i]
		}
		predictions[i] = p
	}
	return predictions, nil
}

// WritePredictionsCSV writes one row per prediction. A score keeps all its digits.
func WritePredictionsCSV(w io.Writer, predictions []Prediction) error {
	verdict := map[bool]string{true: "block", false: "allow"}
	out := csv.NewWriter(w)
	write := func(cells []string) error {
		const categoryColumn = 4
		if len(predictions) == 0 || predictions[0].Category == "" {
			cells = slices.Delete(cells, categoryColumn, categoryColumn+1)
		}
		return out.Write(cells)
	}
	err := write([]string{"row", "label", "score", "verdict", "category", "label_category", "bundle_verdict", "decided_by", "file", "url"})
	for _, p := range predictions {
		if err != nil {
			break
		}
		err = write([]string{
			strconv.Itoa(p.Row), p.Label, strconv.FormatFloat(p.Score, 'g', -1, 64), verdict[p.Blocked], dataset.SafeCell(p.Category),
			dataset.SafeCell(p.LabelCategory), verdict[p.BlockedByBundle], string(p.DecidedBy), dataset.SafeCell(p.File), dataset.SafeCell(p.URL),
		})
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

// mistakesKept is how many false blocks a result keeps, and how many misses.
const mistakesKept = 10

// confidentMistakes returns the false blocks with the highest scores, and then the
// misses with the lowest. A record that is repeated stands once.
func confidentMistakes(predictions []Prediction) []Prediction {
	var falseBlocks, misses []Prediction
	for _, p := range predictions {
		if p.Blocked && p.Label == labelBenign {
			falseBlocks = append(falseBlocks, p)
		} else if !p.Blocked && p.Label == labelMalicious {
			misses = append(misses, p)
		}
	}
	first := func(list []Prediction, sign int) []Prediction {
		slices.SortStableFunc(list, func(a, b Prediction) int {
			return cmp.Or(sign*cmp.Compare(a.Score, b.Score), cmp.Compare(a.URL, b.URL))
		})
		list = slices.CompactFunc(list, func(a, b Prediction) bool { return a.Score == b.Score && a.URL == b.URL })
		return list[:min(len(list), mistakesKept)]
	}
	return slices.Concat(first(falseBlocks, -1), first(misses, 1))
}
