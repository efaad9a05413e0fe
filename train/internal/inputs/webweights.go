package inputs

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/deepbf/deepbf/dataset"
)

// sourceWeight multiplies the weight of the records whose file name matches.
type sourceWeight struct {
	pattern string
	factor  float64
}

func (w sourceWeight) matches(r dataset.Record) bool {
	matched, err := path.Match(w.pattern, path.Base(r.Source))
	return matched && err == nil
}

// parseSourceWeights reads [Options.SourceWeights].
func parseSourceWeights(text string) ([]sourceWeight, error) {
	if text == "" {
		return nil, nil
	}
	var weights []sourceWeight
	for item := range strings.SplitSeq(text, ",") {
		pattern, number, _ := strings.Cut(strings.TrimSpace(item), "=")
		factor, err := strconv.ParseFloat(number, 64)
		_, patternErr := path.Match(pattern, "")
		if err != nil || patternErr != nil || !(factor >= 0.01 && factor <= 100) {
			return nil, fmt.Errorf("cannot read the source weight %q: give a file name or pattern and a factor from 0.01 to 100, such as recent-*.txt=3", item)
		}
		weights = append(weights, sourceWeight{pattern, factor})
	}
	return weights, nil
}

// checkSourceWeights refuses weights that would have no effect.
func checkSourceWeights(records []dataset.Record, text string) error {
	weights, err := parseSourceWeights(text)
	for _, w := range weights {
		if !slices.ContainsFunc(records, w.matches) {
			return fmt.Errorf("the source weight for %q matches no data file: give the file's name without its folder", w.pattern)
		}
	}
	return err
}

// webWeights returns each record's share of the loss, with a mean of 1. A site's
// n records of a class weigh √n together, times their source's factor. Then the
// classes are balanced among home pages and among deep links, so that being one
// or the other says nothing of the class.
func webWeights(records []dataset.Record, factors []sourceWeight, siteOf func(key string) string) []float32 {
	type group struct {
		site      string
		malicious bool
	}
	type cell struct{ home, malicious bool }
	groups, sizes := make([]group, len(records)), make(map[group]float64)
	for i, r := range records {
		groups[i] = group{siteOf(r.Key), r.Malicious}
		sizes[groups[i]]++
	}
	shares, totals := make([]float64, len(records)), make(map[cell]float64)
	for i, r := range records {
		shares[i] = 1 / math.Sqrt(sizes[groups[i]])
		if at := slices.IndexFunc(factors, func(w sourceWeight) bool { return w.matches(r) }); at >= 0 {
			shares[i] *= factors[at].factor
		}
		totals[cell{isHomePage(r.Key), r.Malicious}] += shares[i]
	}
	var sum float64
	for i, r := range records {
		home := isHomePage(r.Key)
		own, other := totals[cell{home, r.Malicious}], totals[cell{home, !r.Malicious}]
		// A handful of records must not stand for thousands.
		const limit = 10
		shares[i] *= min((own+other)/2/own, limit)
		sum += shares[i]
	}
	weights := make([]float32, len(records))
	for i, share := range shares {
		weights[i] = float32(share / sum * float64(len(records)))
	}
	return weights
}
