package train

import (
	"cmp"
	"math"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
)

// addKinds reports each kind at the thresholds that no benign kind exceeds, and the
// dated malicious rows month by month at those thresholds.
func (e *Evaluation) addKinds(b *export.Bundle, records []dataset.Record, samples []metrics.Sample, judgements []export.Judgement) {
	kinds := map[string]string{}
	for _, file := range b.Manifest().Data {
		kinds[file.Name] = file.Kind
	}
	kindOf := func(i int) string { return cmp.Or(kinds[records[i].Source], records[i].Source) }
	benign, months := map[string][]float64{}, map[string]bool{}
	monthOf := func(i int) string {
		if !records[i].Malicious || records[i].Date == 0 {
			return ""
		}
		return records[i].Date.Time().Format("2006-01")
	}
	for i, sample := range samples {
		if !sample.Malicious {
			benign[kindOf(i)] = append(benign[kindOf(i)], sample.Score)
		} else if month := monthOf(i); month != "" {
			months[month] = true
		}
	}
	thresholds := [2]float64{worstThreshold(benign, 0.01), worstThreshold(benign, 0.001)}
	if len(benign) > 1 {
		e.Kinds = e.slicesAt(thresholds, samples, judgements, kindOf)
	}
	if len(months) > 1 {
		e.Months = slices.DeleteFunc(e.slicesAt(thresholds, samples, judgements, monthOf), func(s Slice) bool { return s.Name == "" })
	}
}

// worstThreshold returns the lowest threshold at which no kind has more than a
// share of its scores blocked, or NaN if there is no kind.
func worstThreshold(kinds map[string][]float64, share float64) float64 {
	if len(kinds) == 0 {
		return math.NaN()
	}
	threshold := 0.0
	for _, scores := range kinds {
		slices.Sort(scores)
		threshold = max(threshold, math.Nextafter(scores[len(scores)-1-int(share*float64(len(scores)))], 2))
	}
	return threshold
}
