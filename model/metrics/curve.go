package metrics

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Point is one threshold and what it did to a set of samples.
type Point struct {
	Threshold         float64 `json:"threshold"`
	FalsePositiveRate float64 `json:"false_positive_rate"`
	Detection         float64 `json:"detection"`
}

// Curve returns the best point within each of a few hundred false-positive
// rates, every one with two significant digits from 0.00001 up, and within 0.
// The points rise in both rates. It is nil unless both classes are present.
func Curve(samples []Sample) []Point {
	steps := weightedStaircase(samples)
	if steps == nil {
		return nil
	}
	curve := []Point{Within(steps, 0)}
	for scale := 1e6; scale >= 100; scale /= 10 {
		for digits := 10.0; digits <= 100; digits++ {
			if p := Within(steps, digits/scale); p.Detection > curve[len(curve)-1].Detection {
				curve = append(curve, p)
			}
		}
	}
	return curve
}

// Within returns the point of a curve that detects most while blocking at most
// the given share of benign samples, and of equal ones the one that blocks
// fewest. The curve must not be empty.
func Within(curve []Point, falsePositiveRate float64) Point {
	best := within(curve, falsePositiveRate).Detection
	return curve[sort.Search(len(curve), func(i int) bool { return curve[i].Detection >= best })]
}

// within returns the last point of a curve inside the rate.
func within(curve []Point, falsePositiveRate float64) Point {
	const rounding = 1e-12
	past := sort.Search(len(curve), func(i int) bool {
		return curve[i].FalsePositiveRate > falsePositiveRate+rounding
	})
	return curve[max(past-1, 0)]
}

// PartialAUC returns the mean detection over false-positive rates from 0 to
// limit. With a limit of 1 it is the AUC.
func PartialAUC(samples []Sample, limit float64) Rate {
	return area(weightedStaircase(samples), limit)
}

// rank returns the samples by falling score.
func rank(samples []Sample) []Sample {
	ranked := slices.Clone(samples)
	slices.SortFunc(ranked, func(a, b Sample) int { return cmp.Compare(b.Score, a.Score) })
	return ranked
}

func weightedStaircase(samples []Sample) []Point {
	ranked := rank(samples)
	return staircase(ranked, func(i int) float64 { return cmp.Or(ranked[i].Weight, 1) })
}

// staircase returns the whole ROC curve: a point that blocks nothing, then one
// per distinct score. Each threshold lies midway to the next lower score, so
// that another CPU's rounding does not flip a verdict.
func staircase(ranked []Sample, weight func(i int) float64) []Point {
	if len(ranked) == 0 {
		return nil
	}
	curve := make([]Point, 1, len(ranked)+1)
	curve[0].Threshold = math.Nextafter(1, 2)
	var benign, malicious float64
	for i, sample := range ranked {
		if sample.Malicious {
			malicious += weight(i)
		} else {
			benign += weight(i)
		}
		next := 0.0
		if i+1 < len(ranked) {
			if next = ranked[i+1].Score; next == sample.Score {
				continue
			}
		}
		threshold := min(max((sample.Score+next)/2, math.Nextafter(next, 2)), sample.Score)
		curve = append(curve, Point{threshold, benign, malicious})
	}
	if benign == 0 || malicious == 0 {
		return nil
	}
	for i := range curve {
		curve[i].FalsePositiveRate /= benign
		curve[i].Detection /= malicious
	}
	return curve
}

// area integrates a staircase up to limit; tied scores count by the trapezium.
func area(curve []Point, limit float64) Rate {
	if curve == nil {
		return unknown()
	}
	var sum float64
	for i := 1; i < len(curve) && curve[i-1].FalsePositiveRate < limit; i++ {
		from, to := curve[i-1], curve[i]
		width := to.FalsePositiveRate - from.FalsePositiveRate
		if width == 0 {
			continue
		}
		inside := min(width, limit-from.FalsePositiveRate)
		sum += inside * (from.Detection + (to.Detection-from.Detection)*inside/width/2)
	}
	return Rate(min(sum/limit, 1))
}
