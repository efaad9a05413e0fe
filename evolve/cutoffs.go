package evolve

import "slices"

// A candidate goes on after its first epoch if it is as good as the best
// firstKept of recent candidates were at that point, and after a later epoch if
// it is as good as the best laterKept of those that got so far.
const (
	firstKept = 0.25
	laterKept = 0.6
	// recentCurves is how many curves a cutoff looks back on; with fewer than
	// fewestCurves, nothing is stopped at that epoch.
	recentCurves = 100
	fewestCurves = 4
)

// cutoffs returns the fitness that a candidate must reach after each epoch but
// the last. It reads finished generations only, so the order in which a
// generation's candidates finish cannot matter.
func cutoffs(earlier []Candidate, epochs int) []float64 {
	var limits []float64
	for epoch := range epochs - 1 {
		var reached []float64
		for _, c := range slices.Backward(earlier) {
			if epoch < len(c.Curve) {
				if reached = append(reached, c.Curve[epoch]); len(reached) == recentCurves {
					break
				}
			}
		}
		if len(reached) < fewestCurves {
			break
		}
		kept := laterKept
		if epoch == 0 {
			kept = firstKept
		}
		slices.Sort(reached)
		limits = append(limits, reached[int((1-kept)*float64(len(reached)))])
	}
	return limits
}
