package stack

import (
	"cmp"
	"slices"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// filter is the linear part of a convolution or a dense layer.
//
// Its weights are a matrix with depth rows for each tap and a column for each
// unit, stored in panels as wide as a tile. Rows keep the canonical order.
type filter struct {
	Stage
	set     *kernel.Set
	in, out Shape
	// Along each axis, the taps from first on that see the grid number live, and
	// pad of those lie before the cell they are centred on.
	first, live, pad int
	taps, depth      int
	panels           []panel
	forward          kernel.Plan
	// byLine has a tile's rows run along a line of one grid, which keeps the
	// registers full when there is no batch. It needs margins.
	byLine kernel.Plan
}

// panel is a run of columns.
type panel struct{ first, columns int }

// panels splits columns into as few and as equal tiles as it can.
func panels(set *kernel.Set, columns int) []panel {
	var list []panel
	vectors := set.Pad(columns) / set.Lanes
	for first, left := 0, (vectors+set.Vectors-1)/set.Vectors; left > 0; left-- {
		width := vectors / left
		list = append(list, panel{first * set.Lanes, width * set.Lanes})
		first, vectors = first+width, vectors-width
	}
	return list
}

// newFilter plans the first side×side cells of a stage's output. With margins,
// it adds them to the input's shape.
func newFilter(set *kernel.Set, s Stage, in Shape, side int, margins bool) *filter {
	f := &filter{Stage: s, set: set, live: s.Size, panels: panels(set, s.Units)}
	f.out = Shape{side: side, halves: 1, half: set.Pad(s.Units), channels: s.Units}
	if s.Kind == Conv {
		pad := (s.Size - 1) / 2
		f.first = max(0, pad-(side-1))
		f.live, f.pad = min(s.Size, pad+in.side)-f.first, pad-f.first
		if margins || in.cell() == 1 {
			in.before, in.after = f.pad, max(0, side+f.live-1-f.pad-in.side)
		}
	}
	f.in = in
	switch {
	case s.Kind == Dense && in.half == in.channels: // the whole input is one run
		f.taps, f.depth = 1, s.FanIn()
	case in.cell() == 1: // each line of the filter is a run
		f.taps, f.depth = f.live, f.live
	default:
		f.taps, f.depth = f.live*f.live*in.halves, in.channels
	}
	for y := range side {
		for x := range side {
			f.eachTap(y, x, false, func(tap, input int) { f.forward.Add(f.out.at(y, x), input, tap*f.depth) })
		}
		if margins && side > 1 {
			f.eachTap(y, 0, true, func(tap, input int) { f.byLine.Add(f.out.at(y, 0), input, tap*f.depth) })
		}
	}
	return f
}

// eachTap visits the taps of an output cell that see the grid or, if margins is
// set, its margins, with the offset of what they see.
func (f *filter) eachTap(y, x int, margins bool, visit func(tap, input int)) {
	perLine := f.taps / f.live
	if f.taps == 1 {
		visit(0, f.in.at(y, x-f.pad))
		return
	}
	for ky := max(0, f.pad-y); ky < min(f.live, f.in.side+f.pad-y); ky++ {
		start := f.in.at(y+ky-f.pad, x-f.pad)
		for i := range perLine {
			if inX := x - f.pad + i/f.in.halves; margins || f.in.cell() == 1 || inX >= 0 && inX < f.in.side {
				visit(ky*perLine+i, start+i*f.in.half)
			}
		}
	}
}

// size returns the number of stored weights.
func (f *filter) size() int { return f.taps * f.depth * f.out.half }

// apply sets z to the filter's sums over x. bias may be nil.
func (f *filter) apply(z, x, weights, bias []float32, rows int) {
	p := kernel.Product{Plan: &f.forward, A: x, Rows: rows, Depth: f.depth, ARow: f.in.Row(), AStep: 1, CUnit: 1, CRow: f.out.Row()}
	if rows == 1 && f.byLine.Terms() > 0 {
		p.Plan, p.Rows, p.ARow, p.CRow = &f.byLine, f.out.side, f.in.cell(), f.out.cell()
	}
	for _, panel := range f.panels {
		p.B, p.C = weights[panel.first*f.taps*f.depth:], z[panel.first:]
		p.Columns, p.BUnit, p.BStep = panel.columns, panel.columns, panel.columns
		if bias != nil {
			p.Bias = bias[panel.first:]
		}
		f.set.Multiply(&p)
	}
}

// eachRun visits the runs of values that stored and canonical weights share.
func (f *filter) eachRun(stored, canonical []float32, visit func(stored, canonical []float32)) {
	perLine := f.live * f.InChannels
	for _, panel := range f.panels {
		used := min(panel.columns, f.Units-panel.first)
		for ky := range f.live {
			row := ((ky+f.first)*f.Size + f.first) * f.InChannels
			for i := range perLine {
				visit(stored[:used], canonical[(row+i)*f.Units+panel.first:][:used])
				stored = stored[panel.columns:]
			}
		}
	}
}

// backward is what a filter needs for its gradients.
type backward struct {
	*filter
	toWeights, toInput kernel.Plan
	inTurns            bool // toWeights returns to a tap, so it must add to the gradient
	inPanels           []panel
	// transposed has a row for each tap and unit, in panels of input channels.
	transposed []float32
}

// newBackward plans the gradient of the weights and, if toInput, of the input.
func newBackward(f *filter, toInput bool) *backward {
	type link struct{ output, tap, input int32 }
	links := make([]link, 0, f.forward.Terms())
	for y := range f.out.side {
		for x := range f.out.side {
			f.eachTap(y, x, false, func(tap, input int) {
				links = append(links, link{int32(f.out.at(y, x)), int32(tap), int32(input)})
			})
		}
	}
	b := &backward{filter: f}
	// The lines of a filter over the input grid are tiles too small to hide the
	// latency of their sums. Taken in turns, cell by cell, they overlap.
	if b.inTurns = f.Kind == Conv && f.in.cell() == 1; !b.inTurns {
		slices.SortFunc(links, func(l, m link) int { return cmp.Or(int(l.tap-m.tap), int(l.output-m.output)) })
	}
	for _, l := range links {
		b.toWeights.Add(int(l.tap)*f.depth, int(l.input), int(l.output))
	}
	if toInput {
		slices.SortFunc(links, func(l, m link) int { return cmp.Or(int(l.input-m.input), int(l.output-m.output)) })
		for _, l := range links {
			b.toInput.Add(int(l.input), int(l.output), int(l.tap)*f.out.half)
		}
		b.inPanels = panels(f.set, f.depth)
		b.transposed = kernel.Floats(f.set.Pad(f.depth) * f.taps * f.out.half)
	}
	return b
}

// weightGradient sets dw, or adds to it, given the gradient dz of the sums.
func (b *backward) weightGradient(dw, x, dz []float32, rows int, add bool) {
	if b.inTurns && !add {
		clear(dw[:b.size()])
	}
	p := kernel.Product{Plan: &b.toWeights, A: x, Add: add || b.inTurns, Rows: b.depth, Depth: rows, ARow: 1, AStep: b.in.Row(), BUnit: 1, BStep: b.out.Row()}
	for _, panel := range b.panels {
		p.B, p.C = dz[panel.first:], dw[panel.first*b.taps*b.depth:]
		p.Columns, p.CUnit, p.CRow = panel.columns, panel.columns, panel.columns
		b.set.Multiply(&p)
	}
}

// transpose readies the weights for inputGradient.
func (b *backward) transpose(weights []float32) {
	for _, out := range b.panels {
		for tap := range b.taps {
			for _, in := range b.inPanels {
				dst := b.transposed[in.first*b.taps*b.out.half+(tap*b.out.half+out.first)*in.columns:]
				src := weights[out.first*b.taps*b.depth+(tap*b.depth+in.first)*out.columns:]
				b.set.Transpose(dst, src, min(in.columns, b.depth-in.first), out.columns, in.columns, out.columns)
			}
		}
	}
}

// inputGradient sets dx, given the gradient dz of the sums.
func (b *backward) inputGradient(dx, dz []float32, rows int) {
	p := kernel.Product{Plan: &b.toInput, A: dz, Rows: rows, Depth: b.Units, ARow: b.out.Row(), AStep: 1, CUnit: 1, CRow: b.in.Row()}
	for _, panel := range b.inPanels {
		p.B, p.C = b.transposed[panel.first*b.taps*b.out.half:], dx[panel.first:]
		p.Columns, p.BUnit, p.BStep = panel.columns, panel.columns, panel.columns
		b.set.Multiply(&p)
	}
}
