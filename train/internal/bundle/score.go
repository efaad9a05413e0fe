package bundle

import (
	"context"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

// Scored is records with the model's score for each.
type Scored struct {
	Records []export.Record
	Samples []metrics.Sample
}

// Score scores records, and groups the samples by site, or for table
// rows by their values.
func Score(ctx context.Context, classifier *export.Classifier, siteOf func(key string) string, columns []string, records []dataset.Record) (Scored, error) {
	projected, err := inputs.Project(classifier.Spec(), columns, records)
	if err != nil {
		return Scored{}, err
	}
	scores, err := classifier.ScoreRecords(ctx, projected)
	if err != nil {
		return Scored{}, err
	}
	groups := map[string]int{}
	samples := make([]metrics.Sample, len(records))
	for i, r := range projected {
		group := r.FilterKey
		if r.Key != "" {
			group = siteOf(r.Key)
		}
		if groups[group] == 0 {
			groups[group] = len(groups) + 1
		}
		samples[i] = metrics.Sample{Score: scores[i], Malicious: r.Malicious, Group: groups[group]}
	}
	return Scored{projected, samples}, nil
}
