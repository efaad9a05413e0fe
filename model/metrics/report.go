package metrics

import (
	"encoding/json"
	"fmt"
	"math"
)

// Sample is one scored record.
type Sample struct {
	// Score is the probability given to the malicious class.
	Score     float64
	Malicious bool
	// Weight counts in Curve and PartialAUC only. Zero means one.
	Weight float64
	// Group joins samples that are not independent, such as the URLs of one
	// site, so that they widen the intervals. Zero means a group of its own.
	Group int
}

// Rate is a share between 0 and 1. It is NaN, and null in JSON, where the data
// cannot tell: recall with no malicious rows, for example.
type Rate float64

// Known reports whether the data could tell the rate.
func (r Rate) Known() bool { return !math.IsNaN(float64(r)) }

// String gives the rate as a percentage, or "n/a".
func (r Rate) String() string {
	if !r.Known() {
		return "n/a"
	}
	return fmt.Sprintf("%.2f%%", 100*float64(r))
}

// MarshalJSON writes an unknown rate as null.
func (r Rate) MarshalJSON() ([]byte, error) {
	if !r.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(r))
}

// UnmarshalJSON reads null as an unknown rate.
func (r *Rate) UnmarshalJSON(text []byte) error {
	*r = unknown()
	return json.Unmarshal(text, (*float64)(r))
}

func unknown() Rate { return Rate(math.NaN()) }

func share(part, whole float64) Rate {
	if whole == 0 {
		return unknown()
	}
	return Rate(part / whole)
}

// Confusion counts verdicts against labels.
type Confusion struct {
	TruePositives  int `json:"true_positives"`
	FalsePositives int `json:"false_positives"`
	TrueNegatives  int `json:"true_negatives"`
	FalseNegatives int `json:"false_negatives"`
}

// Add counts one verdict.
func (c *Confusion) Add(malicious, blocked bool) { c.add(malicious, blocked, 1) }

func (c *Confusion) add(malicious, blocked bool, count int) {
	switch {
	case malicious && blocked:
		c.TruePositives += count
	case malicious:
		c.FalseNegatives += count
	case blocked:
		c.FalsePositives += count
	default:
		c.TrueNegatives += count
	}
}

// Verdicts holds the figures that need no scores.
type Verdicts struct {
	Rows     int  `json:"rows"`
	Accuracy Rate `json:"accuracy"`
	// Precision and F1 are 0 when nothing was blocked.
	Precision         Rate      `json:"precision"`
	Recall            Rate      `json:"recall"`
	F1                Rate      `json:"f1"`
	FalsePositiveRate Rate      `json:"false_positive_rate"`
	Confusion         Confusion `json:"confusion"`
}

// Verdicts derives the rates from the counts.
func (c Confusion) Verdicts() Verdicts {
	tp, fp := float64(c.TruePositives), float64(c.FalsePositives)
	tn, fn := float64(c.TrueNegatives), float64(c.FalseNegatives)
	return Verdicts{
		Rows:              int(tp + fp + tn + fn),
		Accuracy:          share(tp+tn, tp+fp+tn+fn),
		Precision:         share(tp, max(tp+fp, 1)),
		Recall:            share(tp, tp+fn),
		F1:                share(2*tp, max(2*tp+fp+fn, 1)),
		FalsePositiveRate: share(fp, fp+tn),
		Confusion:         c,
	}
}

// Report holds every figure for one set of samples.
type Report struct {
	Verdicts
	// Loss is the mean cross-entropy in nats.
	Loss float64 `json:"loss"`
	AUC  Rate    `json:"auc"`
	// DetectionAt1Percent is the best recall of any threshold that blocks at
	// most 1% of these samples' benign rows; DetectionAt1PerMille, at most 0.1%.
	DetectionAt1Percent  Rate      `json:"detection_at_1_percent"`
	DetectionAt1PerMille Rate      `json:"detection_at_0_1_percent"`
	Intervals            Intervals `json:"intervals"`
}

// Measure computes the report for samples blocked at or above threshold.
func Measure(samples []Sample, threshold float64) Report {
	ranked := rank(samples)
	counts := make([]int, len(ranked))
	for i := range counts {
		counts[i] = 1
	}
	report := measureCounted(ranked, counts, threshold)
	report.Loss = Loss(samples)
	report.Intervals = intervals(ranked, threshold, report)
	return report
}

// measureCounted measures ranked samples as if each stood counts[i] times.
func measureCounted(ranked []Sample, counts []int, threshold float64) Report {
	var confusion Confusion
	for i, sample := range ranked {
		confusion.add(sample.Malicious, sample.Score >= threshold, counts[i])
	}
	curve := staircase(ranked, func(i int) float64 { return float64(counts[i]) })
	report := Report{Verdicts: confusion.Verdicts(), AUC: area(curve, 1)}
	report.DetectionAt1Percent, report.DetectionAt1PerMille = unknown(), unknown()
	if curve != nil {
		report.DetectionAt1Percent = Rate(within(curve, 0.01).Detection)
		report.DetectionAt1PerMille = Rate(within(curve, 0.001).Detection)
	}
	return report
}

// Loss returns the mean cross-entropy in nats, or 0 for no samples.
func Loss(samples []Sample) float64 {
	// A float64 probability cannot come closer to 1 than this.
	const floor = 1e-16
	var sum float64
	for _, sample := range samples {
		p := sample.Score
		if !sample.Malicious {
			p = 1 - p
		}
		sum -= math.Log(max(p, floor))
	}
	return sum / float64(max(len(samples), 1))
}
