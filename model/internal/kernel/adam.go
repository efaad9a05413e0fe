package kernel

import "math"

// Adam holds the factors of one step of the Adam optimiser.
type Adam struct {
	Beta1, Beta2 float32
	// Rate and Epsilon have the step's bias correction in them.
	Rate, Epsilon float32
	// Keep is the share of each weight that decay leaves.
	Keep float32
}

// The weights and moments of a dead unit decay without end, and denormal numbers
// are slow on many processors. Adding and subtracting tiny rounds anything below
// 10⁻¹⁷ to zero, and the second moment stops at least.
const (
	tiny  = 1.0 / (1 << 31)
	least = 1e-30
)

type adamArgs struct {
	w, g, m, v                                                   *float32
	n                                                            int
	beta1, rest1, beta2, rest2, rate, epsilon, keep, tiny, least float32
}

// Update moves the weights w, a whole number of vectors, against their gradients
// g, and updates the moments m and v.
func (s *Set) Update(a Adam, w, g, m, v []float32) {
	if s.asm == nil || len(w) == 0 {
		adamGo(a, w, g, m, v)
		return
	}
	last := len(w) - 1
	s.asm.adam(adamArgs{
		w: &w[0], g: reach(g, last), m: reach(m, last), v: reach(v, last), n: len(w) / s.Lanes,
		beta1: a.Beta1, rest1: 1 - a.Beta1, beta2: a.Beta2, rest2: 1 - a.Beta2,
		rate: a.Rate, epsilon: a.Epsilon, keep: a.Keep, tiny: tiny, least: least,
	})
}

func adamGo(a Adam, w, g, m, v []float32) {
	for i := range w {
		gradient := flush(g[i])
		m[i] = flush(a.Beta1*m[i] + (1-a.Beta1)*gradient)
		v[i] = max(a.Beta2*v[i]+(1-a.Beta2)*gradient*gradient, least)
		w[i] = flush(a.Keep*w[i] - a.Rate*m[i]/(float32(math.Sqrt(float64(v[i])))+a.Epsilon))
	}
}

func flush(x float32) float32 { return float32(x+tiny) - tiny }
