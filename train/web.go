package train

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// webSettings turns the default settings into the web preset's.
func webSettings(s Settings) Settings {
	s.SplitBy, s.MaxPerSite = splitBySite, 20
	s.MaxFalsePositiveRate = 0.001
	s.SearchRows, s.Finalists, s.FinalEpochs = 20_000, 2, 10
	return s
}

var webRecipe = recipe{rate: 3e-3, anneal: true, weightDecay: 0.05, averaging: 0.1}

// webFitness is the mean detection over false-block rates up to 1%.
func webFitness(samples []metrics.Sample) float64 {
	return float64(metrics.PartialAUC(samples, 0.01))
}

// prepareWeb is prepare for the web preset, whose grids end in n-gram scores.
func prepareWeb(ctx context.Context, c *corpus, s Settings) (inputs, *problem, error) {
	in := inputs{spec: specFor(c.columns, s)}
	factors, err := parseSourceWeights(s.SourceWeights)
	if err != nil {
		return in, nil, err
	}
	records := withHomePages(in.spec, c.train)
	weights := webWeights(records, factors)
	examples := make([]ngram.Example, len(records))
	for i, r := range records {
		key := in.spec.Visible(r.Key)
		examples[i] = ngram.Example{Key: key, Site: canon.Site(key), Malicious: r.Malicious, Weight: weights[i]}
	}
	var outOfFold [][2]float32
	if in.grams, outOfFold, err = ngram.Fit(ctx, examples, s.Search.Seed, popularSites(in.spec, c.popular)...); err != nil {
		return in, nil, fmt.Errorf("fitting the n-gram scores: %w", err)
	}
	trainRows, err := in.values(c.columns, records)
	if err != nil {
		return in, nil, err
	}
	for i, scores := range outOfFold {
		copy(trainRows[i][len(in.spec.Columns):], scores[:])
	}
	validationRows, err := in.values(c.columns, c.validation)
	if err != nil {
		return in, nil, err
	}
	in.scaler = model.FitScaler(trainRows)
	shuffleHalf(trainRows, len(in.spec.Columns), s.Search.Seed)
	return in, &problem{
		Preset: s.Preset, Side: in.side(), Batch: s.Batch,
		Train:      in.examples(trainRows, records, weights),
		Validation: in.examples(validationRows, c.validation, webWeights(c.validation, factors)),
	}, ctx.Err()
}

// popularSites returns the sites among the hosts of home pages. A popular host
// does not vouch for the site above it.
func popularSites(spec feature.Spec, keys []string) (sites []string) {
	for _, key := range keys {
		if host := canon.Host(spec.Visible(key)); host == canon.Site(key) {
			sites = append(sites, host)
		}
	}
	return sites
}

// withHomePages adds the home page of each benign link's host, unless the records
// have it under either label. Lists of links would otherwise teach that a bare
// host is malicious.
func withHomePages(spec feature.Spec, records []dataset.Record) []dataset.Record {
	listed := make(map[string]bool)
	for _, r := range records {
		if isHomePage(r.Key) {
			listed[spec.Visible(r.Key)] = true
		}
	}
	all := slices.Clip(records)
	for _, r := range records {
		if home := spec.Visible(homePage(r.Key)); !r.Malicious && !listed[home] {
			listed[home] = true
			all = append(all, dataset.Record{Key: home, Source: r.Source})
		}
	}
	return all
}

func homePage(key string) string { return key[:len(canon.Host(key))+1] }
func isHomePage(key string) bool { return key == homePage(key) }

// shuffleHalf deals the first columns of half of the rows out among those rows
// at random. The lexical features carry a publisher's style more than the n-gram
// scores do, and a network that cannot count on them does better on new publishers.
func shuffleHalf(rows [][]float32, columns int, seed uint64) {
	random := rand.New(rand.NewPCG(seed, streamLexical))
	half := random.Perm(len(rows))[:len(rows)/2]
	random.Shuffle(len(half), func(i, j int) {
		a, b := rows[half[i]], rows[half[j]]
		for column := range columns {
			a[column], b[column] = b[column], a[column]
		}
	})
}
