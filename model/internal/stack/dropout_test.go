package stack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

var dropoutShape = Shape{side: 1, halves: 1, half: 48, channels: 48}

// testedSets ends with the layout of AVX-512 in plain Go, so that any processor tests it.
var testedSets = append(slices.Clone(kernel.Available()), &kernel.Set{Name: "go16", Lanes: 16, Vectors: 4})

func TestDropoutKeepsItsShareIndependently(t *testing.T) {
	const rows = 1001
	ones := slices.Repeat([]float32{1}, rows*dropoutShape.Row())
	for _, set := range testedSets {
		for _, fast := range []bool{false, true} {
			for _, rate := range []float64{5.0 / 256, 0.25, 179.0 / 256} {
				d := NewDropout(set, dropoutShape, rows, float32(rate), rand.NewPCG(1, 2), fast)
				d.Forward(ones, rows)
				first := slices.Clone(d.Output)
				d.Forward(ones, rows)
				if d.Backward(nil, ones, rows); !slices.Equal(d.InputGradient, d.Output) {
					t.Errorf("%s, fast %v: the gradient has another mask than the output", set.Name, fast)
				}
				// Values that are chosen apart are both kept with the square of the chance,
				// which the scale undoes.
				for name, other := range map[string][]float32{
					"ones": ones, "the last step": first, "the next value": d.Output[1:], "the next vector": d.Output[8:], "the next word": d.Output[64:],
				} {
					mean := 0.0
					for i, value := range other {
						mean += float64(value*d.Output[i]) / float64(len(other))
					}
					if deviation := 1 / (1 - rate) / math.Sqrt(float64(len(other))); math.Abs(mean-1) > 4*deviation {
						t.Errorf("%s, fast %v, rate %v: the mean product with %s is %v, want 1", set.Name, fast, rate, name, mean)
					}
				}
			}
		}
	}
}

// In version 1 a rate of a half kept the lanes whose bit was set in the vector's
// quarter of a draw.
func TestDropoutKeepsTheStreamOfVersion1(t *testing.T) {
	const rows = 3
	for _, set := range testedSets {
		d, random := NewDropout(set, dropoutShape, rows, 0.5, rand.NewPCG(1, 2), false), rand.NewPCG(1, 2)
		for step := range 2 {
			d.Forward(slices.Repeat([]float32{1}, len(d.Output)), rows)
			var word uint64
			for i, value := range d.Output {
				if i%(4*set.Lanes) == 0 {
					word = random.Uint64()
				}
				if want := float32(2 * (word >> (i/set.Lanes%4*16 + i%set.Lanes) & 1)); value != want {
					t.Fatalf("%s, step %d: value %d = %v, want %v", set.Name, step, i, value, want)
				}
			}
		}
	}
}
