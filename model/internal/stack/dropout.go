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

	set    *kernel.Set
	random *rand.PCG
	fast   bool
	keep   uint // out of 1<<dropoutBits
	scale  float32
	// kept has a bit for each value, in perRow entries for each row.
	kept   []uint16
	perRow int
}

// NewDropout returns a dropout of the given rate, between 0 and 1. A fast one has a
// cheaper stream of choices than that which runs of version 1 continue with.
func NewDropout(set *kernel.Set, shape Shape, batch int, rate float32, random *rand.PCG, fast bool) *Dropout {
	const whole = 1 << dropoutBits
	keep := min(max(math.Round(float64(1-rate)*whole), 1), whole-1)
	perRow := shape.Row() / kernel.MaskWidth
	return &Dropout{
		Output: kernel.Floats(batch * shape.Row()), InputGradient: kernel.Floats(batch * shape.Row()),
		set: set, random: random, fast: fast, keep: uint(keep), scale: float32(whole / keep),
		kept: make([]uint16, batch*perRow+3), perRow: perRow,
	}
}

// Forward chooses the values to keep and sets the first rows of Output from those of x.
func (d *Dropout) Forward(x []float32, rows int) {
	if d.fast {
		d.drawFast(rows * d.perRow)
	} else {
		d.drawVersion1(rows * d.perRow)
	}
	d.set.Mask(d.Output, x, d.kept[:rows*d.perRow], d.scale)
}

// Backward sets InputGradient from the gradient dy of the last Forward's output.
func (d *Dropout) Backward(_, dy []float32, rows int) {
	d.set.Mask(d.InputGradient, dy, d.kept[:rows*d.perRow], d.scale)
}

// halfway takes the chance of each bit of word halfway to 1 or to 0, by a binary
// digit of keep. All the digits, lowest first, take it from 0 to keep.
func (d *Dropout) halfway(word, random uint64, digit int) uint64 {
	return word&random | (word|random)&-uint64(d.keep>>(digit%dropoutBits)&1)
}

// drawFast uses Wang Yi's wyrand, which takes one multiplication for 64 bits.
func (d *Dropout) drawFast(entries int) {
	state := d.random.Uint64()
	for i := 0; i < entries; i += 4 {
		var word uint64
		for digit := bits.TrailingZeros(d.keep); digit < dropoutBits; digit++ {
			state += 0xa0761d6478bd642f
			high, low := bits.Mul64(state, state^0xe7037ed1a0b428db)
			word = d.halfway(word, high^low, digit)
		}
		*(*[4]uint16)(d.kept[i:]) = quarters(word)
	}
}

// drawVersion1 spends 16 bits on each vector, however many lanes it has.
func (d *Dropout) drawVersion1(entries int) {
	random := *d.random // a copy stays in registers
	for i := 0; i < entries; {
		var word uint64
		for digit := bits.TrailingZeros(d.keep); digit < dropoutBits; digit++ {
			word = d.halfway(word, random.Uint64(), digit)
		}
		if q := quarters(word); d.set.Lanes == kernel.MaskWidth {
			*(*[4]uint16)(d.kept[i:]), i = q, i+4
		} else {
			d.kept[i], d.kept[i+1], i = q[0]&0xff|q[1]<<8, q[2]&0xff|q[3]<<8, i+2
		}
	}
	*d.random = random
}

func quarters(word uint64) [4]uint16 {
	return [4]uint16{uint16(word), uint16(word >> 16), uint16(word >> 32), uint16(word >> 48)}
}
