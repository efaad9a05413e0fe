package fit

import (
	"math"

	"github.com/deepbf/deepbf/model"
)

// Calibration turns a logit z into Scale·z + Shift (Platt, 1999).
type Calibration struct{ Scale, Shift float64 }

// Calibrate returns the calibration that suits a network on the validation rows,
// and the network's fitness and loss there with it.
func (p *Problem) Calibrate(network *model.Network) (c Calibration, fitness, loss float64, err error) {
	logits, ok := logitsOf(p.Validation, network)
	if !ok {
		return c, 0, 0, ErrDiverged
	}
	c = calibrate(logits, p.Validation.Targets, p.Validation.Weights).recentred(logits, p.Validation.Targets, p.Validation.Weights)
	for row, logit := range logits {
		logits[row] = float32(c.Scale*float64(logit) + c.Shift)
	}
	fitness, loss = p.measure(logits)
	return c, fitness, loss, nil
}

// leastScale keeps a network that ranks no better than chance from being turned around.
const leastScale = 0.01

// calibrate minimises the loss by Newton's method. A penalty of (log Scale)² + Shift²,
// as against the loss summed over rows, holds both where few rows are wrong: with
// none, the scale would otherwise grow without end.
func calibrate(logits, targets, weights []float32) Calibration {
	c := Calibration{Scale: 1}
	at := c.expand(logits, targets, weights)
	for range 30 {
		determinant := at.byScale2*at.byShift2 - at.byBoth*at.byBoth
		toScale := (at.byShift2*at.byScale - at.byBoth*at.byShift) / determinant
		toShift := (at.byScale2*at.byShift - at.byBoth*at.byScale) / determinant
		if gain := toScale*at.byScale + toShift*at.byShift; !(gain > 1e-2) {
			break
		}
		improved := false
		for step := 1.0; step > 1e-4 && !improved; step /= 2 {
			next := Calibration{max(c.Scale-step*toScale, c.Scale/4, leastScale), c.Shift - step*toShift}
			if there := next.expand(logits, targets, weights); there.penalised < at.penalised {
				c, at, improved = next, there, true
			}
		}
		if !improved {
			break
		}
	}
	return c
}

// recentred moves the shift to where the squared error of the probabilities is least,
// by Gauss and Newton's method. The cross-entropy heeds a few far misses, such as whole
// unseen sites, so much that its shift costs a point of accuracy there.
func (c Calibration) recentred(logits, targets, weights []float32) Calibration {
	const penalty = 0.25 // on the move, worth four rows at even odds
	weightOf, start := withMeanOfOne(weights), c.Shift
	for range 10 {
		slope, curve := penalty*(c.Shift-start), penalty
		for row, logit := range logits {
			probability := 1 / (1 + math.Exp(-c.Scale*float64(logit)-c.Shift))
			rise := probability * (1 - probability)
			slope += weightOf(row) * rise * (probability - float64(targets[row]))
			curve += weightOf(row) * rise * rise
		}
		if c.Shift -= slope / curve; math.Abs(slope/curve) < 0.01 {
			break
		}
	}
	return c
}

// withMeanOfOne returns each row's weight over the mean. No weights stand for equal ones.
func withMeanOfOne(weights []float32) func(row int) float64 {
	if len(weights) == 0 {
		return func(int) float64 { return 1 }
	}
	mean := 0.0
	for _, weight := range weights {
		mean += float64(weight) / float64(len(weights))
	}
	return func(row int) float64 { return float64(weights[row]) / mean }
}

// expansion is the penalised loss at a calibration, with its first and second derivatives.
type expansion struct {
	penalised                  float64
	byScale, byShift           float64
	byScale2, byShift2, byBoth float64
}

func (c Calibration) expand(logits, targets, weights []float32) (e expansion) {
	weightOf := withMeanOfOne(weights)
	for row, logit := range logits {
		weight, x, target := weightOf(row), float64(logit), float64(targets[row])
		z := c.Scale*x + c.Shift
		odds := math.Exp(-math.Abs(z)) // of the less likely class
		probability := 1 / (1 + odds)
		if z < 0 {
			probability *= odds
		}
		e.penalised += weight * (max(z, 0) - z*target + math.Log1p(odds))
		slope, curve := weight*(probability-target), weight*probability*(1-probability)
		e.byScale, e.byShift = e.byScale+slope*x, e.byShift+slope
		e.byScale2, e.byShift2, e.byBoth = e.byScale2+curve*x*x, e.byShift2+curve, e.byBoth+curve*x
	}
	log := math.Log(c.Scale)
	e.penalised += log*log + c.Shift*c.Shift
	e.byScale, e.byShift = e.byScale+2*log/c.Scale, e.byShift+2*c.Shift
	e.byScale2, e.byShift2 = e.byScale2+2/(c.Scale*c.Scale), e.byShift2+2
	return e
}

// Apply returns the network with the calibration folded into each member's output layer.
func (c Calibration) Apply(network *model.Network) (*model.Network, error) {
	weights, end := network.Weights(), 0
	for _, member := range network.Architecture().Members() {
		end += member.Parameters(network.Side())
		last := member.Shapes(network.Side())[len(member.Layers)]
		output := weights[end-2*(last.Side*last.Side*last.Channels+1) : end]
		for i := range output {
			output[i] *= float32(c.Scale)
		}
		output[len(output)-1] += float32(c.Shift) // the malicious unit's bias
	}
	return model.NewNetwork(network.Architecture(), network.Side(), weights)
}
