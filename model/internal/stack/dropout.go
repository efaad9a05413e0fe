package stack

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// dropoutBits is the precision of the share of values that dropout keeps.
const dropoutBits = 8

// Dropout zeroes values at random and scales the rest up to keep their mean.
type Dropout struct {
	// Output is the result of Forward, and InputGradient that of Backward.
	Output, InputGradient []float32

	set     *kernel.Set
	random  *rand.PCG
	keep    uint // out of 1<<dropoutBits
	vectors int  // in a row
	// Spreading over windows of one cell multiplies by the marks.
	pooling kernel.Pooling
	totals  []float32
}

// NewDropout returns a dropout of the given rate, between 0 and 1.
func NewDropout(set *kernel.Set, shape Shape, batch int, rate float32, random *rand.PCG) *Dropout {
	const whole = 1 << dropoutBits
	keep := min(max(math.Round(float64(1-rate)*whole), 1), whole-1)
	vectors := shape.Row() / set.Lanes
	return &Dropout{
		Output: kernel.Floats(batch * shape.Row()), InputGradient: kernel.Floats(batch * shape.Row()),
		set: set, random: random, keep: uint(keep), vectors: vectors, totals: make([]float32, set.Lanes),
		pooling: kernel.Pooling{
			Windows: kernel.NewWindows(1, 1, 0, 0, 0, 0), Marks: make([]uint16, batch*vectors+3),
			FineRow: set.Lanes, CoarseRow: set.Lanes, Sign: 1, Scale: float32(whole / keep),
		},
	}
}

// Forward draws new marks and sets the first rows of Output from those of x.
func (d *Dropout) Forward(x []float32, rows int) {
	for i := 0; i < rows*d.vectors; i += 4 {
		// Each binary digit of keep, lowest first, takes a bit's chance halfway
		// to 0 or to 1.
		var word uint64
		for digit := bits.TrailingZeros(d.keep); digit < dropoutBits; digit++ {
			if d.keep>>digit&1 == 1 {
				word |= d.random.Uint64()
			} else {
				word &= d.random.Uint64()
			}
		}
		*(*[4]uint16)(d.pooling.Marks[i:]) = [4]uint16{uint16(word), uint16(word >> 16), uint16(word >> 32), uint16(word >> 48)}
	}
	d.mask(d.Output, x, rows)
}

// Backward sets InputGradient from the gradient dy of the last Forward's output.
func (d *Dropout) Backward(_, dy []float32, rows int) { d.mask(d.InputGradient, dy, rows) }

func (d *Dropout) mask(dst, src []float32, rows int) {
	d.pooling.Fine, d.pooling.Coarse, d.pooling.Rows = dst, src, rows*d.vectors
	d.set.Spread(&d.pooling, d.totals, false)
}
