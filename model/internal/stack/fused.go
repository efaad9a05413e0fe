package stack

import (
	"math"
	"math/rand/v2"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// Training says how to lay a network out for training.
type Training struct {
	Batch            int
	BatchNorm, CReLU bool
}

// Fused is a block in training. It owns the buffers that it fills.
type Fused struct {
	*block
	// Params holds the stored weights, the biases and any batch normalisation
	// gains; Gradient is laid out alike. A pool alone has neither.
	Params, Gradient []float32
	// Output is the result of Forward, and InputGradient that of Backward. The
	// latter is nil if no weights lie before the block.
	Output, InputGradient []float32

	backward     *backward
	embedded     *embeddingBackward
	norm         *norm
	chunk        int       // rows whose sums fit in the cache together
	scratch      []float32 // a chunk's sums or their gradients; all blocks share it
	keptSwitches []uint16
}

const (
	// chunkValues keeps a chunk's sums, with its input and gradients, in a
	// second-level cache of 512 KB.
	chunkValues = 1 << 15
	// A chunk is a multiple of chunkStep rows, at most chunkRows.
	chunkStep, chunkRows = 10, 130
)

// NewFused returns the blocks of a valid architecture, with all weights zero.
func NewFused(set *kernel.Set, stages []Stage, t Training) []*Fused {
	var list []*Fused
	learns, scratch := false, 0
	for _, b := range newBlocks(set, stages, options{crelu: t.CReLU, whole: t.BatchNorm}) {
		u := &Fused{block: b, Output: kernel.Floats(t.Batch * b.out.Row()), keptSwitches: make([]uint16, t.Batch*b.switches())}
		u.chunk = min(max(chunkValues/b.fine().Row()/chunkStep, 1)*chunkStep, chunkRows, t.Batch)
		scratch = max(scratch, u.chunk*b.fine().Row())
		if learns {
			u.InputGradient = kernel.Floats(t.Batch * b.in.Row())
		}
		if f := b.filter; f != nil {
			size := f.size() + f.out.half
			if t.BatchNorm && b.pooling.Windows != nil {
				u.norm, size = newNorm(set, f.out, t.Batch), size+f.out.half
			}
			u.Params, u.Gradient, u.backward = kernel.Floats(size), kernel.Floats(size), newBackward(f, learns)
			learns = true
		} else if e := b.embedding; e != nil {
			u.Params, u.Gradient, u.embedded = kernel.Floats(e.size()), kernel.Floats(e.size()), newEmbeddingBackward(e)
			learns, u.chunk, scratch = true, t.Batch, t.Batch*e.scratch()
		}
		list = append(list, u)
	}
	shared := kernel.Floats(scratch)
	for _, u := range list {
		u.scratch = shared
	}
	return list
}

// In returns the shape of the block's input.
func (u *Fused) In() Shape { return u.in }

// Out returns the shape of the block's output.
func (u *Fused) Out() Shape { return u.out }

// IsDense reports whether the block is a dense layer.
func (u *Fused) IsDense() bool { return u.filter != nil && u.filter.Kind == Dense }

// Weights returns how many values at the front of Params are weights.
func (u *Fused) Weights() int {
	if u.embedding != nil {
		return u.embedding.maps()
	}
	return u.filter.size()
}

// IsEmbedding reports whether the block is an embedding.
func (u *Fused) IsEmbedding() bool { return u.embedding != nil }

// FLOPs returns the operations that training on one row needs once unread cells
// and taps on padding are left out. Lanes that pad a vector do not count.
func (u *Fused) FLOPs() float64 {
	if e := u.embedding; e != nil {
		return float64(e.cells() * e.Size * (6*e.Units + WaveFLOPs))
	}
	f := u.filter
	products := 2.0
	if u.InputGradient != nil {
		products++
	}
	taps := float64(f.Size)
	if f.Kind == Conv {
		taps = float64(f.tapsInside(f.out.side))
	}
	return 2 * products * taps * taps * float64(f.InChannels) * float64(f.Units)
}

// Initialise draws the weights in their canonical order, so that they do not
// depend on the instruction set.
func (u *Fused) Initialise(random *rand.Rand) {
	if u.embedding != nil {
		u.unpack(u.Params, u.embedding.draw(random))
		return
	}
	f := u.filter
	deviation := float64(f.Deviation)
	if deviation == 0 {
		gain := 2.0
		if u.pooling.Windows == nil {
			gain = 1 // no ReLU follows the output layer
		}
		deviation = math.Sqrt(gain / f.meanFanIn())
	}
	canonical := make([]float32, (f.FanIn()+1)*f.Units)
	for i := range f.FanIn() * f.Units {
		canonical[i] = f.Mean + float32(deviation*random.NormFloat64())
	}
	u.unpack(u.Params, canonical)
	if u.norm != nil {
		for c := range f.Units {
			u.Params[f.size()+f.out.half+c] = 1
		}
	}
}

// meanFanIn returns how many of a unit's inputs lie inside the grid, on average.
func (s Stage) meanFanIn() float64 {
	if s.Kind == Dense {
		return float64(s.FanIn())
	}
	return math.Pow(float64(s.tapsInside(s.InSide))/float64(s.InSide), 2) * float64(s.InChannels)
}

// tapsInside counts, along one axis, the taps of a convolution's first cells
// that see the grid.
func (s Stage) tapsInside(cells int) int {
	taps := 0
	for x := range cells {
		taps += min(x, (s.Size-1)/2) + 1 + min(s.InSide-1-x, s.Size/2)
	}
	return taps
}

// Canonical returns stored, which is laid out like Params, in the canonical
// order: weights, biases, and any gains; or an embedding's three parts.
func (u *Fused) Canonical(stored []float32) []float32 {
	if e := u.embedding; e != nil {
		canonical := make([]float32, e.Parameters())
		e.eachRun(stored, canonical, func(stored, canonical []float32) { copy(canonical, stored) })
		return canonical
	}
	f := u.filter
	canonical := make([]float32, f.FanIn()*f.Units, (f.FanIn()+2)*f.Units)
	f.eachRun(stored, canonical, func(stored, canonical []float32) { copy(canonical, stored) })
	for rest := stored[f.size():]; len(rest) > 0; rest = rest[f.out.half:] {
		canonical = append(canonical, rest[:f.Units]...)
	}
	return canonical
}

// Trained returns the canonical weights and biases for inference.
func (u *Fused) Trained() []float32 {
	canonical := u.Canonical(u.Params)
	if u.norm != nil {
		return u.norm.fold(canonical)
	}
	return canonical
}

// Forward sets the first rows of Output from those of x.
func (u *Fused) Forward(x []float32, rows int) {
	if u.norm != nil {
		u.filter.apply(u.norm.sums, x, u.Params, nil, rows)
		u.norm.measure(u.Params[u.Weights():], rows)
	}
	for row := 0; row < rows; row += u.chunk {
		y, switches, n := u.Output[row*u.out.Row():], u.keptSwitches[row*u.switches():], min(u.chunk, rows-row)
		if u.norm == nil {
			u.forward(y, x[row*u.in.Row():], u.Params, u.scratch, switches, n)
		} else {
			u.norm.apply(u.scratch, u.Params[u.Weights():], row, n)
			u.pool(y, u.scratch, switches, n)
		}
	}
}

// Backward sets Gradient and InputGradient from the gradient dy of the output
// of the last Forward, whose input was x.
func (u *Fused) Backward(x, dy []float32, rows int) {
	if u.embedded != nil {
		u.embedded.differentiate(u.Gradient, x, dy, u.Params, u.scratch, rows)
		return
	}
	if u.filter == nil {
		u.spread(u.InputGradient, dy, u.scratch, rows)
		return
	}
	biasGradient := u.Gradient[u.Weights():]
	clear(biasGradient)
	if u.InputGradient != nil {
		u.backward.transpose(u.Params)
	}
	if u.norm != nil {
		u.spread(u.norm.gradients, dy, biasGradient, rows)
		u.norm.differentiate(biasGradient, rows)
	}
	for row := 0; row < rows; row += u.chunk {
		dz, n := u.scratch, min(u.chunk, rows-row)
		switch dy := dy[row*u.out.Row():]; {
		case u.norm != nil:
			u.norm.sumGradients(dz, row, n)
		case u.pooling.Windows != nil:
			u.route(dy, dz, u.keptSwitches[row*u.switches():], n, biasGradient)
		default:
			dz = dy
			benign, malicious, stride := biasGradient[0], biasGradient[1], u.out.Row()
			for at := 0; at < n*stride; at += stride {
				benign, malicious = benign+dz[at], malicious+dz[at+1]
			}
			biasGradient[0], biasGradient[1] = benign, malicious
		}
		u.backward.weightGradient(u.Gradient, x[row*u.in.Row():], dz, n, row > 0)
		if u.InputGradient != nil {
			u.backward.inputGradient(u.InputGradient[row*u.in.Row():], dz, n)
		}
	}
}

// spread undoes the pool for all rows, in the chunks in which its switches were set.
func (u *Fused) spread(dz, dy, totals []float32, rows int) {
	for row := 0; row < rows; row += u.chunk {
		u.route(dy[row*u.out.Row():], dz[row*u.fine().Row():], u.keptSwitches[row*u.switches():], min(u.chunk, rows-row), totals)
	}
}
