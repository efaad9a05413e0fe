package web

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/trust"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/split"
)

// Calibration is what the validation rows say of a classifier.
type Calibration struct {
	// Classifier has its offset for bare hosts.
	Classifier *export.Classifier
	// Samples holds the validation rows' scores, and Curve goes by their worst kind,
	// as links or as bare hosts.
	Samples []metrics.Sample
	Curve   []metrics.Point

	rows   []Measured
	scores []float64
}

// Kinds returns what a threshold blocks of each kind.
func (c Calibration) Kinds(threshold float64) (kinds []export.KindRate) {
	var hosts []float64
	for i, m := range c.rows {
		at := slices.IndexFunc(kinds, func(k export.KindRate) bool { return k.Name == m.Name && k.Malicious == m.malicious })
		if at < 0 {
			at, kinds, hosts = len(kinds), append(kinds, export.KindRate{Name: m.Name, Malicious: m.malicious}), append(hosts, 0)
		}
		k, blocked := &kinds[at], float64(class(c.scores[i] >= threshold))
		if m.Cut {
			hosts[at], k.BlockedAsHosts = hosts[at]+1, k.BlockedAsHosts+blocked
		} else {
			k.Rows, k.Blocked = k.Rows+1, k.Blocked+blocked
		}
	}
	for i := range kinds {
		kinds[i].Blocked, kinds[i].BlockedAsHosts = kinds[i].Blocked/float64(kinds[i].Rows), kinds[i].BlockedAsHosts/max(hosts[i], 1)
	}
	slices.SortFunc(kinds, func(a, b export.KindRate) int {
		return cmp.Or(class(a.Malicious)-class(b.Malicious), cmp.Compare(a.Name, b.Name))
	})
	return kinds
}

// Calibrate scores the validation rows as a new publisher's would be. Whatever
// offset the classifier has is replaced.
func Calibrate(ctx context.Context, c *split.Corpus, classifier *export.Classifier) (result Calibration, err error) {
	withOffset := func(offset float64) (*export.Classifier, error) {
		moved, err := export.NewTextClassifier(classifier.Spec(), classifier.Scaler(), classifier.Network(), classifier.NGrams(),
			export.Text{Encoder: classifier.Text().Encoder, BareHostOffset: float32(offset)})
		if err != nil {
			return nil, err
		}
		return moved.WithCategories(classifier.Categories())
	}
	plain, err := withOffset(0)
	if err != nil {
		return result, err
	}
	rows := measured(c.Validation, c.Sources)
	scores, err := scoreAsNewcomers(ctx, plain, trust.Refit(plain.NGrams().Trust(), evidence(c)), rows)
	if err != nil {
		return result, err
	}
	samples, kinds := make([]metrics.Sample, len(rows)), make([]Kind, len(rows))
	for i, m := range rows {
		samples[i], kinds[i] = metrics.Sample{Score: scores[m.example], Malicious: m.malicious, Weight: float64(m.weight), Group: m.Site}, m.Kind
	}
	offset := bareHostOffset(rows, samples)
	for i, m := range rows {
		if m.Bare() && offset != 0 {
			samples[i].Score = 1 / (1 + math.Exp(-logit(samples[i].Score)-offset))
		}
		result.scores = append(result.scores, samples[i].Score)
	}
	result.rows, result.Curve, result.Samples = rows, curve(samples, kinds), samples[:len(c.Validation)]
	for i := range result.Samples {
		result.Samples[i].Weight = 0
	}
	result.Classifier, err = withOffset(offset)
	return result, err
}

func logit(score float64) float64 { return math.Log(score) - math.Log1p(-score) }

func scoreAsNewcomers(ctx context.Context, classifier *export.Classifier, table *trust.Fitted, rows []Measured) (map[example]float64, error) {
	extractor, err := feature.NewExtractor(classifier.Spec(), classifier.NGrams())
	if err != nil {
		return nil, err
	}
	scores, distinct := map[example]float64{}, []example(nil)
	for _, m := range rows {
		if _, known := scores[m.example]; !known {
			scores[m.example], distinct = 0, append(distinct, m.example)
		}
	}
	const part = 1 << 14
	width := classifier.Spec().Width()
	values, records := make([]float32, min(part, len(distinct))*width), make([]export.Record, part)
	for examples := range slices.Chunk(distinct, part) {
		err := inParallel(ctx, len(examples), runtime.GOMAXPROCS(0), func(from, to int) {
			for i := from; i < to; i++ {
				profile := table.Newcomer(examples[i].key, examples[i].malicious)
				records[i].Values = values[i*width:][:width]
				extractor.ExtractProfile(records[i].Values, examples[i].key, &profile)
			}
		})
		if err != nil {
			return nil, err
		}
		results, err := classifier.ScoreRecords(ctx, records[:len(examples)])
		if err != nil {
			return nil, err
		}
		for i, e := range examples {
			scores[e] = results[i]
		}
	}
	return scores, nil
}

// fewestOfAKind is the rows below which a kind is too small to compare by.
const fewestOfAKind = 1000

// bareHostOffset returns how far the log-odds of bare hosts must move for their
// worst kind to be blocked as often as the worst kind of links. It is 0 if the
// data cannot tell.
func bareHostOffset(rows []Measured, samples []metrics.Sample) float64 {
	meanThreshold := func(wanted func(Measured) bool) (mean float64) {
		counts := map[Kind]int{}
		for _, m := range rows {
			if wanted(m) {
				counts[m.Kind]++
			}
		}
		// One malicious sample below all others makes the staircase.
		kept, kinds := []metrics.Sample{{Malicious: true}}, []Kind{{}}
		for i, m := range rows {
			if !m.malicious && wanted(m) && counts[m.Kind] >= fewestOfAKind {
				kept, kinds = append(kept, samples[i]), append(kinds, m.Kind)
			}
		}
		steps := staircase(kept, kinds)
		for _, rate := range comparedRates {
			past := slices.IndexFunc(steps, func(p metrics.Point) bool { return p.FalsePositiveRate > rate })
			if past < 0 {
				return math.NaN()
			}
			mean += logit(steps[past].Threshold) / float64(len(comparedRates))
		}
		return mean
	}
	offset := meanThreshold(func(m Measured) bool { return !m.Bare() }) - meanThreshold(func(m Measured) bool { return m.Cut })
	if math.IsNaN(offset) || math.IsInf(offset, 0) {
		return 0
	}
	return math.Round(min(max(offset, -2), 2)*64) / 64
}

// Warnings names the kinds whose validation rows are too few to show a rate. By
// the rule of three, no error in n rows shows a rate under 3/n.
func Warnings(c *split.Corpus, rate float64) (warnings []string) {
	sources, counts := split.NewSources(c.Sources), map[string]float64{}
	for _, r := range c.Validation {
		if !r.Malicious {
			counts[sources.Of(r.Source).Kind]++
		}
	}
	for kind, rows := range counts {
		if len(counts) > 1 && rate > 0 && rows*rate < 3 {
			warnings = append(warnings, fmt.Sprintf("a coarse threshold: the %.0f validation rows of the kind %q are too few to show "+
				"a false-positive rate of %v, which takes %.0f", rows, kind, rate, 3/rate))
		}
	}
	slices.Sort(warnings)
	return warnings
}
