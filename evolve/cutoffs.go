package evolve

import (
	"math"
	"slices"
)

const (
	// recentGenerations is how many generations the cutoffs look back on. Older
	// curves are weaker ones, and would let too much through.
	recentGenerations = 2
	// firstKept is the share of recent candidates that would have passed the first
	// cutoff. Each later one passes laterKept of that, down to leastKept.
	firstKept = 0.2
	laterKept = 0.7
	leastKept = 0.08
	// fewestCurves is the least evidence on which anything is stopped.
	fewestCurves = 4
)

// cutoffs returns the fitness that a candidate must reach after each epoch but
// the last. It reads finished generations only, so the order in which a
// generation's candidates finish cannot matter.
func (h *History) cutoffs(epochs int) []float64 {
	var curves [][]float64
	for _, c := range h.Candidates {
		if c.Generation > len(h.Generations)-recentGenerations && len(c.Curve) > 0 {
			curves = append(curves, c.Curve)
		}
	}
	if len(curves) < fewestCurves {
		return nil
	}
	var limits []float64
	for epoch, kept := 0, firstKept; epoch < epochs-1; epoch, kept = epoch+1, max(kept*laterKept, leastKept) {
		var reached []float64
		for _, curve := range curves {
			if epoch < len(curve) {
				reached = append(reached, curve[epoch])
			}
		}
		if len(reached) == 0 {
			break
		}
		slices.Sort(reached)
		passing := max(int(math.Round(kept*float64(len(curves)))), 2)
		limits = append(limits, reached[max(len(reached)-passing, 0)])
	}
	return limits
}
