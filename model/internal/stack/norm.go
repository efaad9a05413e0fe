package stack

import (
	"math"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// These are PyTorch's defaults.
const (
	normEpsilon  = 1e-5
	normMomentum = 0.1
)

// norm is batch normalisation (Ioffe and Szegedy, 2015). Its parameters are a
// shift for each channel, stored in place of the bias, and then a gain.
type norm struct {
	set   *kernel.Set
	shape Shape
	batch int
	// For the whole batch: the filter's sums, centred, and the gradients of the
	// normalised sums.
	sums, gradients []float32
	// For each channel: 1/deviation, and that times the gain.
	inverse, scale []float32
	// For each channel, working values and constants for Moments and Affine.
	first, second, ones, zeros []float32
	// mean and variance are decaying sums over past batches, of total weight seen.
	mean, variance []float64
	seen           float64
}

func newNorm(set *kernel.Set, shape Shape, batch int) *norm {
	n := &norm{set: set, shape: shape, batch: batch, mean: make([]float64, shape.channels), variance: make([]float64, shape.channels)}
	n.sums, n.gradients = kernel.Floats(batch*shape.Row()), kernel.Floats(batch*shape.Row())
	for _, values := range []*[]float32{&n.inverse, &n.scale, &n.first, &n.second, &n.ones, &n.zeros} {
		*values = kernel.Floats(shape.half)
	}
	for c := range n.ones {
		n.ones[c] = 1
	}
	return n
}

func (n *norm) grid(rows int) kernel.Grid {
	return kernel.Grid{Rows: rows, Row: n.shape.Row(), Cells: n.shape.side * n.shape.side, Channels: n.shape.half}
}

// measure centres the sums and finds their deviation. It takes two passes,
// because initial weights with a mean give sums far from zero.
func (n *norm) measure(params []float32, rows int) {
	g := n.grid(rows)
	count := float64(g.Rows * g.Cells)
	weight := normMomentum * float64(rows) / float64(n.batch)
	if count == 1 {
		weight = 0 // one value has no variance to learn from
	}
	n.seen += weight * (1 - n.seen)
	n.set.Moments(g, n.first, n.second, n.sums, n.sums)
	for c := range n.mean {
		mean := float64(n.first[c]) / count
		n.mean[c] += weight * (mean - n.mean[c])
		n.first[c] = float32(-mean)
	}
	n.set.Affine(g, n.sums, n.sums, n.ones, n.sums, n.zeros, n.first)
	n.set.Moments(g, n.first, n.second, n.sums, n.sums)
	for c := range n.variance {
		squares := float64(n.second[c])
		n.variance[c] += weight * (squares/max(count-1, 1) - n.variance[c])
		n.inverse[c] = float32(1 / math.Sqrt(squares/count+normEpsilon))
		n.scale[c] = n.inverse[c] * params[n.shape.half+c]
	}
}

// apply sets dst to the normalised sums of some rows.
func (n *norm) apply(dst, params []float32, row, rows int) {
	sums := n.sums[row*n.shape.Row():]
	n.set.Affine(n.grid(rows), dst, sums, n.scale, sums, n.zeros, params)
}

// differentiate sets the gains' part of gradient, and readies sumGradients.
func (n *norm) differentiate(gradient []float32, rows int) {
	g := n.grid(rows)
	count := float32(g.Rows * g.Cells)
	n.set.Moments(g, n.first, n.second, n.gradients, n.sums)
	for c := range n.mean {
		gain := n.second[c] * n.inverse[c]
		gradient[n.shape.half+c] = gain
		n.first[c] *= -n.scale[c] / count
		n.second[c] = -n.scale[c] * n.inverse[c] * gain / count
	}
}

// sumGradients sets dst to the gradients of the filter's sums in some rows.
func (n *norm) sumGradients(dst []float32, row, rows int) {
	at := row * n.shape.Row()
	n.set.Affine(n.grid(rows), dst, n.gradients[at:], n.scale, n.sums[at:], n.second, n.first)
}

// fold turns canonical weights, shifts and gains into the weights and biases
// that normalise by the running mean and variance.
func (n *norm) fold(canonical []float32) []float32 {
	units := n.shape.channels
	end := len(canonical) - units
	weights, shifts, gains := canonical[:end-units], canonical[end-units:end], canonical[end:]
	if n.seen > 0 {
		for c := range gains {
			gains[c] /= float32(math.Sqrt(n.variance[c]/n.seen + normEpsilon))
			shifts[c] -= gains[c] * float32(n.mean[c]/n.seen)
		}
	}
	for ; len(weights) > 0; weights = weights[units:] {
		for c, gain := range gains {
			weights[c] *= gain
		}
	}
	return canonical[:end]
}
