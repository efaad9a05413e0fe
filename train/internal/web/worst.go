package web

import (
	"cmp"
	"math"
	"slices"

	"github.com/deepbf/deepbf/model/metrics"
)

// Kind is a kind of benign traffic, whose false blocks count Strictness times
// over. Malicious rows have the zero Kind.
type Kind struct {
	Number     int     `json:"n"`
	Strictness float64 `json:"s"`
}

// deviations is how many standard errors lie between a kind's measured rate and
// the rate that it is taken to have: a one-sided 95% bound.
const deviations = 1.645

// staircase returns a point for each score at which a kind's rate rises. A point's
// rate is the worst kind's, with its sampling error. The rows of a site, which a
// sample's Group gives, err together.
func staircase(samples []metrics.Sample, kinds []Kind) []metrics.Point {
	type tally struct{ rows, blocked, squares float64 }
	type site struct{ kind, group int }
	tallies, blockedOf := map[Kind]*tally{}, map[site]float64{}
	order, malicious := make([]int, len(samples)), 0.0
	for i, s := range samples {
		if order[i] = i; s.Malicious {
			malicious += cmp.Or(s.Weight, 1)
			continue
		}
		if tallies[kinds[i]] == nil {
			tallies[kinds[i]] = new(tally)
		}
		tallies[kinds[i]].rows++
	}
	if malicious == 0 || len(tallies) == 0 {
		return nil
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(samples[b].Score, samples[a].Score), a-b) })
	point := metrics.Point{Threshold: math.Nextafter(1, 2)}
	steps := []metrics.Point{point}
	for at, i := range order {
		s := samples[i]
		if s.Malicious {
			point.Detection = min(point.Detection+cmp.Or(s.Weight, 1)/malicious, 1)
		} else {
			t, own := tallies[kinds[i]], site{kinds[i].Number, cmp.Or(s.Group, -1-i)}
			t.blocked, t.squares = t.blocked+1, t.squares+2*blockedOf[own]+1
			blockedOf[own]++
			bound := kinds[i].Strictness * (t.blocked + deviations*math.Sqrt(t.squares)) / t.rows
			point.FalsePositiveRate = min(max(point.FalsePositiveRate, bound), 1)
		}
		next := 0.0
		if at+1 < len(order) {
			if next = samples[order[at+1]].Score; next == s.Score {
				continue
			}
		}
		// Midway to the next score, another processor's rounding flips no verdict.
		point.Threshold = min(max((s.Score+next)/2, math.Nextafter(next, 2)), s.Score)
		steps = append(steps, point)
	}
	return steps
}

// curve returns the best point within each rate of two significant digits, as
// [metrics.Curve] does, but by the worst kind.
func curve(samples []metrics.Sample, kinds []Kind) []metrics.Point {
	steps := staircase(samples, kinds)
	if steps == nil {
		return nil
	}
	points := []metrics.Point{metrics.Within(steps, 0)}
	for scale := 1e6; scale >= 100; scale /= 10 {
		for digits := 10.0; digits <= 100; digits++ {
			if p := metrics.Within(steps, digits/scale); p.Detection > points[len(points)-1].Detection {
				points = append(points, p)
			}
		}
	}
	return points
}

// comparedRates are those at which models, and links and hosts, are compared.
var comparedRates = []float64{0.005, 0.007, 0.01, 0.014, 0.02, 0.03, 0.05}

// Detection returns the mean detection at thresholds where the worst kind's rate
// of false blocks is 0.5% to 5%. Lower rates rest on too few rows to rank by.
func Detection(samples []metrics.Sample, kinds []Kind) (mean float64) {
	steps := staircase(samples, kinds)
	if steps == nil {
		return 0
	}
	for _, rate := range comparedRates {
		mean += metrics.Within(steps, rate).Detection / float64(len(comparedRates))
	}
	return min(mean, 1)
}
