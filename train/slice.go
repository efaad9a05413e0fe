package train

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
)

// Slice is the records of one class in one category or source. What is blocked
// of a malicious slice is caught; of a benign one, blocked falsely.
type Slice struct {
	Name      string `json:"name"`
	Malicious bool   `json:"malicious"`
	Rows      int    `json:"rows"`
	// Blocked is the share that the model blocks, with its 95% interval, and
	// BlockedByBundle the share that the whole bundle does.
	Blocked         metrics.Rate     `json:"blocked"`
	Interval        metrics.Interval `json:"interval"`
	BlockedByBundle metrics.Rate     `json:"blocked_by_bundle"`
	// These are the shares blocked at the thresholds that block 1% and 0.1% of
	// all the evaluated benign rows.
	BlockedAt1Percent  metrics.Rate `json:"blocked_at_1_percent"`
	BlockedAt1PerMille metrics.Rate `json:"blocked_at_0_1_percent"`
}

// slices cuts the samples by class and by the name of each.
func (e *Evaluation) slices(samples []metrics.Sample, judgements []export.Judgement, nameOf func(i int) string) []Slice {
	thresholds := [2]float64{math.NaN(), math.NaN()}
	if len(e.ROC) > 0 {
		thresholds = [2]float64{metrics.Within(e.ROC, 0.01).Threshold, metrics.Within(e.ROC, 0.001).Threshold}
	}
	return e.slicesAt(thresholds, samples, judgements, nameOf)
}

// slicesAt takes the thresholds for 1% and 0.1%, which may be NaN.
func (e *Evaluation) slicesAt(thresholds [2]float64, samples []metrics.Sample, judgements []export.Judgement, nameOf func(i int) string) []Slice {
	type cut struct {
		class int
		name  string
	}
	cuts := map[cut][]int{}
	for i, sample := range samples {
		c := cut{name: nameOf(i)}
		if sample.Malicious {
			c.class = 1
		}
		cuts[c] = append(cuts[c], i)
	}
	var all []Slice
	for _, c := range slices.SortedFunc(maps.Keys(cuts), func(a, b cut) int {
		return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.name, b.name))
	}) {
		all = append(all, e.slice(c.name, cuts[c], thresholds, samples, judgements))
	}
	return all
}

func (e *Evaluation) slice(name string, rows []int, thresholds [2]float64, samples []metrics.Sample, judgements []export.Judgement) Slice {
	share := func(blocked func(row int) bool) metrics.Rate {
		count := 0
		for _, row := range rows {
			if blocked(row) {
				count++
			}
		}
		return metrics.Rate(count) / metrics.Rate(len(rows))
	}
	at := func(threshold float64) metrics.Rate {
		if math.IsNaN(threshold) {
			return metrics.Rate(threshold)
		}
		return share(func(row int) bool { return samples[row].Score >= threshold })
	}
	own := make([]metrics.Sample, len(rows))
	for i, row := range rows {
		own[i] = samples[row]
	}
	// A whole class must show the interval that the main figures do.
	report, c := e.Test, e.Test.Confusion
	class := c.TrueNegatives + c.FalsePositives
	if own[0].Malicious {
		class = c.TruePositives + c.FalseNegatives
	}
	if len(own) < class {
		report = metrics.Measure(own, e.Threshold)
	}
	s := Slice{
		Name: name, Malicious: own[0].Malicious, Rows: len(rows),
		Blocked: report.FalsePositiveRate, Interval: report.Intervals.FalsePositiveRate,
		BlockedByBundle:   share(func(row int) bool { return judgements[row].Blocked }),
		BlockedAt1Percent: at(thresholds[0]), BlockedAt1PerMille: at(thresholds[1]),
	}
	if s.Malicious {
		s.Blocked, s.Interval = report.Recall, report.Intervals.Recall
	}
	return s
}
