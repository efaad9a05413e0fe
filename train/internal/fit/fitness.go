package fit

import (
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

// Fitness is a preset's measure of a network, from 0 to 1, the higher the better.
type Fitness struct {
	// Name completes "validation ...".
	Name string
	// Of gets one sample for each of the rows.
	Of func(samples []metrics.Sample, rows inputs.Examples) float64
}

// EvenThreshold blocks what is more likely malicious than not.
const EvenThreshold = 0.5

// Accuracy is the share of right verdicts at the even threshold.
var Accuracy = Fitness{"accuracy", func(samples []metrics.Sample, _ inputs.Examples) float64 {
	var confusion metrics.Confusion
	for _, sample := range samples {
		confusion.Add(sample.Malicious, sample.Score >= EvenThreshold)
	}
	return float64(confusion.Verdicts().Accuracy)
}}

// PartialAUC is the mean detection over false-block rates up to 1%.
var PartialAUC = Fitness{"partial AUC", func(samples []metrics.Sample, _ inputs.Examples) float64 {
	return float64(metrics.PartialAUC(samples, 0.01))
}}
