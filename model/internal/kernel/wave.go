package kernel

import "math"

// Waves turns each of Cells values x, in each of Rows rows, into Width features:
//
//	H[row*HRow + cell*Width + k] = sin(2π·clamp(f·x + φ, ±Limit)) + Linear[k]·x
//
// where x is X[row*XRow + cell], and f and φ are Frequency and Phase at cell*Width + k.
type Waves struct {
	X, H, Frequency, Phase, Linear []float32
	// Width is a whole number of vectors.
	Rows, Cells, Width int
	XRow, HRow         int
	// Limit is Endless or Step.
	Limit float32
}

// The limits of a wave, in turns.
const (
	// Endless is beyond any angle that a float32 holds to an eighth of a turn.
	Endless = 1 << 20
	// Step leaves one smooth rise from -1 to 1.
	Step = 0.25
)

// For r within half a turn and s = r², sin(2πr) is r·sine(s) to 10⁻⁷, and its
// slope is (s - 1/16)·slope(s) to 10⁻⁵. The factor makes the slope exactly zero
// where a Step is flat. Both are least-squares fits at Chebyshev's nodes.
const (
	sine0, sine1, sine2, sine3, sine4, sine5 = 6.28318279, -41.3414193, 81.5961374, -76.579674, 41.2036821, -12.2687614
	slope0, slope1, slope2, slope3, slope4   = -100.53087, 375.883306, -513.241766, 361.374413, -132.908583
)

// waveTable has each constant of the assembly as a whole vector.
var waveTable = func() (table [12][maxLanes]float32) {
	for i, constant := range [...]float32{sine5, sine4, sine3, sine2, sine1, sine0, slope4, slope3, slope2, slope1, slope0, 1.0 / 16} {
		for lane := range table[i] {
			table[i][lane] = constant
		}
	}
	return table
}()

type waveArgs struct {
	x, h, frequency, phase, linear, toFrequency, toPhase, table *float32
	rows, cells, vectors, xRow, hRow                            int
	low, high                                                   float32
}

func (w *Waves) args(lanes int) waveArgs {
	last := w.Cells*w.Width - 1
	return waveArgs{
		x: reach(w.X, (w.Rows-1)*w.XRow+w.Cells-1), h: reach(w.H, (w.Rows-1)*w.HRow+last),
		frequency: reach(w.Frequency, last), phase: reach(w.Phase, last), linear: reach(w.Linear, w.Width-1), table: &waveTable[0][0],
		rows: w.Rows, cells: w.Cells, vectors: w.Width / lanes, xRow: floatBytes * w.XRow, hRow: floatBytes * w.HRow,
		low: -w.Limit, high: w.Limit,
	}
}

// Wave fills H.
func (s *Set) Wave(w *Waves) {
	if s.asm == nil {
		waveGo(w, nil, nil)
		return
	}
	s.asm.wave(w.args(s.Lanes))
}

// Unwave is the gradient of Wave. H holds the features' gradients, from which it
// sets those of the frequencies and phases. It then fills H as Wave does.
func (s *Set) Unwave(w *Waves, toFrequency, toPhase []float32) {
	if s.asm == nil {
		waveGo(w, toFrequency, toPhase)
		return
	}
	args, last := w.args(s.Lanes), w.Cells*w.Width-1
	args.toFrequency, args.toPhase = reach(toFrequency, last), reach(toPhase, last)
	s.asm.unwave(args)
}

func waveGo(w *Waves, toFrequency, toPhase []float32) {
	for i := range w.Cells * w.Width {
		frequency, phase, linear, cell := w.Frequency[i], w.Phase[i], w.Linear[i%w.Width], i/w.Width
		var byFrequency, byPhase float32
		for row := range w.Rows {
			x, h := w.X[row*w.XRow+cell], &w.H[row*w.HRow+i]
			r := min(max(frequency*x+phase, -w.Limit), w.Limit)
			r -= float32(math.RoundToEven(float64(r)))
			s := r * r
			if toPhase != nil {
				share := *h * (s - 1.0/16) * (slope0 + s*(slope1+s*(slope2+s*(slope3+s*slope4))))
				byFrequency, byPhase = byFrequency+share*x, byPhase+share
			}
			*h = r*(sine0+s*(sine1+s*(sine2+s*(sine3+s*(sine4+s*sine5))))) + linear*x
		}
		if toPhase != nil {
			toFrequency[i], toPhase[i] = byFrequency, byPhase
		}
	}
}
