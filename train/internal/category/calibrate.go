package category

import (
	"math"
	"slices"

	"github.com/deepbf/deepbf/export"
)

// calibrate sets each category's scale and offset to lower the softmax's cross-entropy
// on the rows. A prior of a few rows' weight holds them near 1 and 0, which a rare
// category's rows could otherwise push without bound.
func calibrate(categories []export.Category, r rows) {
	const steps, prior = 200, 4
	logits := make([][]float32, len(categories))
	for k, category := range categories {
		if logits[k] = make([]float32, len(r.labels)); category.Network != nil {
			category.Network.Logits(logits[k], r.grids)
		}
	}
	scales, offsets := slices.Repeat([]float64{1}, len(categories)), make([]float64, len(categories))
	chances := make([]float64, len(categories))
	for range steps {
		byScale, byOffset := make([]slope, len(categories)), make([]slope, len(categories))
		for row, label := range r.labels {
			for k := range chances {
				chances[k] = scales[k]*float64(logits[k][row]) + offsets[k]
			}
			softmax(chances)
			for k, chance := range chances {
				miss := chance
				if k == label {
					miss--
				}
				byScale[k].add(float64(logits[k][row]), miss, chance)
				byOffset[k].add(1, miss, chance)
			}
		}
		for k := range categories {
			scales[k] -= byScale[k].step(scales[k]-1, prior)
			offsets[k] -= byOffset[k].step(offsets[k], prior)
		}
	}
	for k := range categories {
		categories[k].Scale, categories[k].Offset = float32(scales[k]), float32(offsets[k])
	}
}

// slope is the first and second derivative of the summed loss by one parameter.
type slope struct{ first, second float64 }

func (s *slope) add(input, miss, chance float64) {
	s.first += miss * input
	s.second += chance * (1 - chance) * input * input
}

// step returns a damped Newton step, since all parameters move at once.
func (s slope) step(fromPrior, prior float64) float64 {
	const damping, limit = 0.2, 0.05
	return max(-limit, min(damping*(s.first+prior*fromPrior)/(s.second+prior), limit))
}

func softmax(values []float64) {
	top, sum := slices.Max(values), 0.0
	for i := range values {
		values[i] = math.Exp(values[i] - top)
		sum += values[i]
	}
	for i := range values {
		values[i] /= sum
	}
}
