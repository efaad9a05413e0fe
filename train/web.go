package train

import (
	"context"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model/metrics"
)

// webSettings turns the default settings into the web preset's.
func webSettings(s Settings) Settings {
	s.SplitBy, s.MaxPerSite = splitBySite, 20
	s.MaxFalsePositiveRate = 0.001
	s.SearchRows, s.Finalists, s.FinalEpochs = 20_000, 2, 20
	return s
}

var webRecipe = recipe{rate: 3e-3, anneal: true, weightDecay: 0.05, averaging: 0.1}

// webFitness is the mean detection over false-block rates up to 1%.
func webFitness(samples []metrics.Sample) float64 {
	return float64(metrics.PartialAUC(samples, 0.01))
}

// webWeights weighs records so that being a bare host says nothing of the
// class: among bare hosts, and among deep links, both classes weigh the same.
func webWeights(records []dataset.Record) []float32 {
	cell := func(r dataset.Record) (shape, class int) {
		if len(r.Key) > len(canon.Host(r.Key))+1 {
			shape = 1
		}
		if r.Malicious {
			class = 1
		}
		return shape, class
	}
	var counts [2][2]float32
	for _, r := range records {
		shape, class := cell(r)
		counts[shape][class]++
	}
	weights := make([]float32, len(records))
	for i, r := range records {
		shape, class := cell(r)
		const limit = 10
		weights[i] = min((counts[shape][0]+counts[shape][1])/2/counts[shape][class], limit)
	}
	return weights
}

// fitNGrams fits the n-gram model to the training rows, and returns their
// out-of-fold scores.
func fitNGrams(ctx context.Context, spec feature.Spec, c *corpus, weights []float32, seed uint64) (*ngram.Model, [][2]float32, error) {
	examples := make([]ngram.Example, len(c.train))
	for i, r := range c.train {
		examples[i] = ngram.Example{Key: spec.Visible(r.Key), Site: canon.Site(r.Key), Malicious: r.Malicious, Weight: weights[i]}
	}
	return ngram.Fit(ctx, examples, seed)
}
