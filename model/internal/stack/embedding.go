package stack

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// WaveFLOPs is the operations that training spends on one wave: 19 forwards, and
// 33 for its slope and its value again.
const WaveFLOPs = 52

// embedding turns each cell's value into Size waves, and those into Units
// channels by a linear map of the cell's own. It works on one line of the grid at
// a time, so that the waves stay in the cache.
//
// Its parameters are the maps, as [cell][wave][columns], then the frequencies and
// then the phases, each as [cell][width].
type embedding struct {
	Stage
	set     *kernel.Set
	in, out Shape
	// width and columns are the waves and the channels, padded to whole vectors.
	width, columns int
	panels         []panel
	linear         []float32 // 1 for the wave to which the value itself is added
	forward        kernel.Plan
}

// newEmbedding plans a stage. If dense is set, a dense layer reads the result as
// one run, and so its channels are not padded: a cell's last vector spills into the
// next cell, which is written after it.
func newEmbedding(set *kernel.Set, s Stage, dense bool) *embedding {
	e := &embedding{Stage: s, set: set, width: set.Pad(s.Size), columns: set.Pad(s.Units), panels: panels(set, s.Units)}
	e.in = Shape{side: s.InSide, halves: 1, half: 1, channels: 1}
	e.out = Shape{side: s.InSide, halves: 1, half: e.columns, channels: s.Units}
	if dense && len(e.panels) == 1 {
		e.out.half, e.out.spill = s.Units, e.columns-s.Units
	}
	e.linear = kernel.Floats(e.width)
	e.linear[0] = 1
	for x := range s.InSide {
		e.forward.Add(x*e.out.cell(), x*e.width, x*s.Size)
	}
	return e
}

func (e *embedding) cells() int { return e.InSide * e.InSide }

// maps returns the number of stored weights before the frequencies.
func (e *embedding) maps() int { return e.cells() * e.Size * e.columns }

func (e *embedding) size() int { return e.maps() + 2*e.cells()*e.width }

// scratch returns the stride of a line's waves from row to row.
func (e *embedding) scratch() int { return Shape{side: 1, halves: e.InSide, half: e.width}.Row() }

// line returns the parts of values, laid out like the parameters, for a line of the grid.
func (e *embedding) line(values []float32, y int) (maps, frequencies, phases []float32) {
	first := y * e.InSide
	frequencies = values[e.maps()+first*e.width:]
	return values[first*e.Size*e.columns:], frequencies, frequencies[e.cells()*e.width:]
}

func (e *embedding) waves(h, x, params []float32, y, rows int) kernel.Waves {
	w := kernel.Waves{
		X: x[e.in.at(y, 0):], H: h, Linear: e.linear, Limit: kernel.Endless,
		Rows: rows, Cells: e.InSide, Width: e.width, XRow: e.in.Row(), HRow: e.scratch(),
	}
	_, w.Frequency, w.Phase = e.line(params, y)
	if e.Kind == Bins {
		w.Limit = kernel.Step
	}
	return w
}

// apply sets out from x, by way of the scratch space h.
func (e *embedding) apply(out, x, params, h []float32, rows int) {
	p := kernel.Product{
		Plan: &e.forward, A: h, Rows: rows, Depth: e.Size, ARow: e.scratch(), AStep: 1,
		BUnit: e.columns, BStep: e.columns, CUnit: 1, CRow: e.out.Row(),
	}
	for y := range e.InSide {
		waves := e.waves(h, x, params, y, rows)
		e.set.Wave(&waves)
		maps, _, _ := e.line(params, y)
		for _, panel := range e.panels {
			p.B, p.C, p.Columns = maps[panel.first:], out[e.out.at(y, 0)+panel.first:], panel.columns
			e.set.Multiply(&p)
		}
	}
}

// eachRun visits the runs of values that stored and canonical parameters share.
func (e *embedding) eachRun(stored, canonical []float32, visit func(stored, canonical []float32)) {
	for _, part := range []struct{ runs, used, stride int }{{e.cells() * e.Size, e.Units, e.columns}, {2 * e.cells(), e.Size, e.width}} {
		for range part.runs {
			visit(stored[:part.used], canonical[:part.used])
			stored, canonical = stored[part.stride:], canonical[part.used:]
		}
	}
}

// draw returns random canonical parameters. The first channel starts as the cell's
// value and the others as faint mixtures of its waves, so that a network starts out
// smooth and learns which waves to trust.
func (e *embedding) draw(random *rand.Rand) []float32 {
	canonical := make([]float32, e.Parameters())
	waves := e.cells() * e.Size
	maps, frequencies, phases := canonical[:waves*e.Units], canonical[waves*e.Units:], canonical[waves*(e.Units+1):]
	for i := range maps {
		maps[i] = float32(0.5 * random.NormFloat64() / math.Sqrt(float64(e.Size)))
	}
	scale := float64(e.Deviation)
	if scale == 0 {
		scale = 1
	}
	for wave := range waves {
		switch k := wave % e.Size; {
		case k == 0:
			maps[wave*e.Units] = 1
		case e.Kind == Periodic:
			frequencies[wave], phases[wave] = float32(scale*random.NormFloat64()), random.Float32()
		default:
			// One step falls in each equal share of a normal column. At a scale of 1
			// it rises across about three shares.
			steps := float64(e.Size - 1)
			centre := mathext.NormalQuantile((float64(k-1) + 0.01 + 0.98*random.Float64()) / steps)
			frequency := scale * steps / 16
			frequencies[wave], phases[wave] = float32(frequency), float32(-frequency*centre)
		}
	}
	return canonical
}

// embeddingBackward is what an embedding needs for its gradients. Both products
// have the waves along their vectors, which a few channels would not fill.
type embeddingBackward struct {
	*embedding
	toWaves, toMaps kernel.Plan
	wavePanels      []panel
	// A line's maps and their gradient, as [cell][columns][width].
	transposed, transposedGradient []float32
}

func newEmbeddingBackward(e *embedding) *embeddingBackward {
	size := e.InSide * e.columns * e.width
	b := &embeddingBackward{embedding: e, wavePanels: panels(e.set, e.Size), transposed: kernel.Floats(size), transposedGradient: kernel.Floats(size)}
	for x := range e.InSide {
		b.toWaves.Add(x*e.width, x*e.out.cell(), x*e.columns)
		b.toMaps.Add(x*e.columns, x*e.out.cell(), x*e.width)
	}
	return b
}

// differentiate sets gradient from the gradient dy of the output for x.
func (b *embeddingBackward) differentiate(gradient, x, dy, params, h []float32, rows int) {
	toWaves := kernel.Product{
		Plan: &b.toWaves, Rows: rows, Depth: b.Units, ARow: b.out.Row(), AStep: 1,
		BUnit: b.width, BStep: b.width, CUnit: 1, CRow: b.scratch(),
	}
	toMaps := kernel.Product{
		Plan: &b.toMaps, Rows: b.Units, Depth: rows, ARow: 1, AStep: b.out.Row(),
		BUnit: 1, BStep: b.scratch(), CUnit: b.width, CRow: b.width,
	}
	for y := range b.InSide {
		maps, _, _ := b.line(params, y)
		for cell := range b.InSide {
			b.set.Transpose(b.transposed[cell*b.columns*b.width:], maps[cell*b.Size*b.columns:], b.Size, b.columns, b.width, b.columns)
		}
		line := dy[b.out.at(y, 0):]
		for _, panel := range b.wavePanels {
			toWaves.A, toWaves.B, toWaves.C, toWaves.Columns = line, b.transposed[panel.first:], h[panel.first:], panel.columns
			b.set.Multiply(&toWaves)
		}
		dMaps, dFrequencies, dPhases := b.line(gradient, y)
		waves := b.waves(h, x, params, y, rows)
		b.set.Unwave(&waves, dFrequencies, dPhases)
		for _, panel := range b.wavePanels {
			toMaps.A, toMaps.B, toMaps.C, toMaps.Columns = line, h[panel.first:], b.transposedGradient[panel.first:], panel.columns
			b.set.Multiply(&toMaps)
		}
		for cell := range b.InSide {
			b.set.Transpose(dMaps[cell*b.Size*b.columns:], b.transposedGradient[cell*b.columns*b.width:], b.columns, b.Size, b.columns, b.width)
		}
	}
}
