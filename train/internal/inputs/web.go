package inputs

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/split"
)

// NGrams takes a URL's lexical features and its two n-gram scores, and weighs the
// rows by site and source.
var NGrams = Method{Spec: nGramSpec, Check: checkURLs, Fit: fitNGrams}

func nGramSpec([]string) feature.Spec {
	spec := feature.NewSpec(nil)
	spec.StripWWW, spec.NGrams = true, true
	return spec
}

func checkURLs(records []dataset.Record, opts Options) error {
	if slices.ContainsFunc(records, func(r dataset.Record) bool { return r.Key == "" }) {
		return errors.New("the web preset needs raw URLs, and this table has only feature values: give URL lists, or another preset")
	}
	return checkSourceWeights(records, opts.SourceWeights)
}

func fitNGrams(ctx context.Context, in *Prepared, c *split.Corpus, opts Options) error {
	factors, err := parseSourceWeights(opts.SourceWeights)
	if err != nil {
		return err
	}
	records := withHomePages(in.Spec, c.Train)
	weights := webWeights(records, factors, c.Site)
	examples := make([]ngram.Example, len(records))
	for i, r := range records {
		key := in.Spec.Visible(r.Key)
		examples[i] = ngram.Example{Key: key, Site: c.Site(key), Malicious: r.Malicious, Weight: weights[i]}
	}
	var outOfFold [][2]float32
	if in.Grams, outOfFold, err = ngram.Fit(ctx, examples, opts.Seed, popularSites(in.Spec, c.Popular, c.Site)...); err != nil {
		return fmt.Errorf("fitting the n-gram scores: %w", err)
	}
	trainRows, err := in.values(c.Columns, records)
	if err != nil {
		return err
	}
	for i, scores := range outOfFold {
		copy(trainRows[i][len(in.Spec.Columns):], scores[:])
	}
	validationRows, err := in.values(c.Columns, c.Validation)
	if err != nil {
		return err
	}
	in.Scaler = model.FitScaler(trainRows)
	shuffleHalf(trainRows, len(in.Spec.Columns), opts.Seed)
	in.Train = in.examples(trainRows, records, weights)
	in.Validation = in.examples(validationRows, c.Validation, webWeights(c.Validation, factors, c.Site))
	return nil
}

// popularSites returns the sites among the hosts of home pages. A popular host
// does not vouch for the site above it.
func popularSites(spec feature.Spec, keys []string, siteOf func(key string) string) (sites []string) {
	for _, key := range keys {
		if host := canon.Host(spec.Visible(key)); host == siteOf(key) {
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
	const stream = 3 // keeps this use of the seed apart from the others
	random := rand.New(rand.NewPCG(seed, stream))
	half := random.Perm(len(rows))[:len(rows)/2]
	random.Shuffle(len(half), func(i, j int) {
		a, b := rows[half[i]], rows[half[j]]
		for column := range columns {
			a[column], b[column] = b[column], a[column]
		}
	})
}
