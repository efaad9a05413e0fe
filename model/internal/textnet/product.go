package textnet

import (
	"iter"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// single is the plan of a plain matrix product.
var single = func() *kernel.Plan {
	var p kernel.Plan
	p.Add(0, 0, 0)
	return &p
}()

// one is the matrix A of a product that only adds rows of B.
var one = []float32{1}

// panels yields the first column and the width of each part of a matrix that one
// product can take.
func panels(set *kernel.Set, columns int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		vectors := columns / set.Lanes
		for first, left := 0, (vectors+set.Vectors-1)/set.Vectors; left > 0; left-- {
			width := (vectors + left - 1) / left
			if !yield(first, width*set.Lanes) {
				return
			}
			first, vectors = first+width*set.Lanes, vectors-width
		}
	}
}

// multiply carries out a product of any number of columns. A BStep of 0 says that
// B is packed: its panels lie one after another.
func multiply(set *kernel.Set, p kernel.Product) {
	if p.Plan.Terms() == 0 || p.Rows == 0 || p.Depth == 0 {
		return
	}
	b, c, bias, packed := p.B, p.C, p.Bias, p.BStep == 0
	for first, width := range panels(set, p.Columns) {
		p.B, p.C, p.Columns = b[first:], c[first:], width
		if packed {
			p.B, p.BStep = b[first*p.Depth:], width
		}
		if bias != nil {
			p.Bias = bias[first:]
		}
		set.Multiply(&p)
	}
}

// linear is a matrix of depth rows applied to windows of a sequence, which start
// stride values apart. They overlap in a convolution, and abut in a dense layer.
type linear struct {
	set                    *kernel.Set
	depth, stride, columns int
}

// apply sets rows of z from windows of x. bias may be nil.
func (l linear) apply(z, x, packed, bias []float32, rows int) {
	multiply(l.set, kernel.Product{
		Plan: single, A: x, B: packed, C: z, Bias: bias, Rows: rows, Columns: l.columns, Depth: l.depth,
		ARow: l.stride, AStep: 1, CRow: l.columns,
	})
}

// accumulate adds the weights' gradient to dw, given that of z.
func (l linear) accumulate(dw Dense, x, dz []float32, rows int) {
	// So many rows of x and dz stay in the first-level cache.
	const span = 48
	for first := 0; first < rows; first += span {
		multiply(l.set, kernel.Product{
			Plan: single, A: x[first*l.stride:], B: dz[first*l.columns:], C: dw.Matrix, Add: true,
			Rows: l.depth, Columns: l.columns, Depth: min(span, rows-first),
			ARow: 1, AStep: l.stride, BStep: l.columns, CRow: l.columns,
		})
	}
	addRows(l.set, dw.Bias, dz, rows)
}

// addRows adds rows of values to total.
func addRows(set *kernel.Set, total, values []float32, rows int) {
	multiply(set, kernel.Product{Plan: single, A: one, B: values, C: total, Add: true, Rows: 1, Columns: len(total), Depth: rows, BStep: len(total)})
}

// Add adds a list of weights or gradients to another.
func Add(set *kernel.Set, total, values []float32) {
	ones, zeros := [Step]float32{}, [Step]float32{}
	for i := range ones {
		ones[i] = 1
	}
	set.Affine(kernel.Grid{Rows: 1, Cells: len(total) / set.Lanes, Channels: set.Lanes}, total, total, ones[:], values, ones[:], zeros[:])
}
