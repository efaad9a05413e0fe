package metrics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Interval is a 95% confidence interval.
type Interval struct {
	Low  Rate `json:"low"`
	High Rate `json:"high"`
}

// String gives both ends as percentages, or "n/a".
func (i Interval) String() string {
	if !i.Low.Known() {
		return i.Low.String()
	}
	return i.Low.String() + " to " + i.High.String()
}

// Intervals holds a report's confidence intervals. Each spans both Wilson's
// interval, which holds up when errors are few, and a bootstrap over groups,
// which sees that rows of one group err together and that a threshold read off
// the data is itself uncertain.
type Intervals struct {
	Accuracy             Interval `json:"accuracy"`
	Precision            Interval `json:"precision"`
	Recall               Interval `json:"recall"`
	FalsePositiveRate    Interval `json:"false_positive_rate"`
	AUC                  Interval `json:"auc"`
	DetectionAt1Percent  Interval `json:"detection_at_1_percent"`
	DetectionAt1PerMille Interval `json:"detection_at_0_1_percent"`
}

// wilson returns Wilson's score interval for a rate seen in independent trials.
func wilson(rate Rate, trials int) Interval {
	if !rate.Known() || trials == 0 {
		return Interval{unknown(), unknown()}
	}
	const z = 1.959964
	p, n := float64(rate), float64(trials)
	centre := (p + z*z/(2*n)) / (1 + z*z/n)
	half := z * math.Sqrt(p*(1-p)/n+z*z/(4*n*n)) / (1 + z*z/n)
	return Interval{min(rate, Rate(max(centre-half, 0))), max(rate, Rate(min(centre+half, 1)))}
}

const resamples = 200

func intervals(ranked []Sample, threshold float64, report Report) Intervals {
	draws := bootstrap(ranked, threshold)
	span := func(trials int, of func(Report) Rate) Interval {
		interval := wilson(of(report), trials)
		var rates []Rate
		for _, draw := range draws {
			if rate := of(draw); rate.Known() {
				rates = append(rates, rate)
			}
		}
		if len(rates) == 0 || !interval.Low.Known() {
			return interval
		}
		slices.Sort(rates)
		tail := len(rates) / 40
		return Interval{min(interval.Low, rates[tail]), max(interval.High, rates[len(rates)-1-tail])}
	}
	c := report.Confusion
	malicious, benign := c.TruePositives+c.FalseNegatives, c.TrueNegatives+c.FalsePositives
	return Intervals{
		Accuracy:             span(report.Rows, func(r Report) Rate { return r.Accuracy }),
		Precision:            span(c.TruePositives+c.FalsePositives, func(r Report) Rate { return r.Precision }),
		Recall:               span(malicious, func(r Report) Rate { return r.Recall }),
		FalsePositiveRate:    span(benign, func(r Report) Rate { return r.FalsePositiveRate }),
		AUC:                  span(report.Rows, func(r Report) Rate { return r.AUC }),
		DetectionAt1Percent:  span(malicious, func(r Report) Rate { return r.DetectionAt1Percent }),
		DetectionAt1PerMille: span(malicious, func(r Report) Rate { return r.DetectionAt1PerMille }),
	}
}

// bootstrap measures resamples of whole groups, drawn from a fixed seed.
func bootstrap(ranked []Sample, threshold float64) []Report {
	numbers := map[int]int{}
	groups := make([]int, len(ranked))
	for i, sample := range ranked {
		group := cmp.Or(sample.Group, math.MinInt+i)
		if _, seen := numbers[group]; !seen {
			numbers[group] = len(numbers)
		}
		groups[i] = numbers[group]
	}
	random := rand.New(rand.NewPCG(1, 2))
	drawn, counts := make([]int, len(numbers)), make([]int, len(ranked))
	draws := make([]Report, resamples)
	for d := range draws {
		clear(drawn)
		for range drawn {
			drawn[random.IntN(len(drawn))]++
		}
		for i, group := range groups {
			counts[i] = drawn[group]
		}
		draws[d] = measureCounted(ranked, counts, threshold)
	}
	return draws
}
