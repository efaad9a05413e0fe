package kernel

import (
	"math"
	"testing"
)

func TestWaveAndUnwaveMatchTwins(t *testing.T) {
	againstTwin(t, 2e-4, func(s *Set, a *arena) {
		w := &Waves{Rows: 1 + a.IntN(5), Cells: 1 + a.IntN(4), Width: s.Lanes * (1 + a.IntN(3)), Limit: []float32{Endless, Step}[a.IntN(2)]}
		n := w.Cells * w.Width
		w.XRow, w.HRow = w.Cells+a.IntN(3), n+a.IntN(3)
		w.X, w.Frequency, w.Phase, w.Linear = a.floats((w.Rows-1)*w.XRow+w.Cells), a.floats(n), a.floats(n), a.floats(w.Width)
		w.H = a.floats((w.Rows-1)*w.HRow + n)
		s.Wave(w)
		w.H = a.floats(len(w.H))
		s.Unwave(w, a.floats(n), a.floats(n))
	})
}

func TestWavesAreSines(t *testing.T) {
	for _, set := range Available() {
		for _, limit := range []float32{Endless, Step} {
			n := set.Lanes
			w := &Waves{H: Floats(n), Frequency: Floats(n), Phase: Floats(n), Linear: Floats(n), Rows: 1, Cells: 1, Width: n, Limit: limit}
			toFrequency, toPhase := Floats(n), Floats(n)
			w.Frequency[0] = 1
			for x := float32(-3); x < 3; x += 1.0 / 512 {
				w.X, w.H[0] = []float32{x}, 1
				set.Unwave(w, toFrequency, toPhase)
				sine, cosine := math.Sincos(2 * math.Pi * float64(min(max(x, -limit), limit)))
				if math.Abs(float64(w.H[0])-sine) > 2e-6 || math.Abs(float64(toPhase[0])-2*math.Pi*cosine) > 2e-5 {
					t.Fatalf("%s, limit %v: at %v the wave is %v with slope %v, want %v and %v", set.Name, limit, x, w.H[0], toPhase[0], sine, 2*math.Pi*cosine)
				}
				if limit == Step && math.Abs(float64(x)) >= Step && toPhase[0] != 0 {
					t.Fatalf("%s: a step has the slope %v at %v, where it is flat", set.Name, toPhase[0], x)
				}
			}
		}
	}
}
