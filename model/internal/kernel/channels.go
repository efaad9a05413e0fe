package kernel

// Grid is the layout of Rows rows, Row apart, of Cells cells, each of Channels
// values. Channels is a whole number of vectors.
type Grid struct{ Rows, Row, Cells, Channels int }

type columnArgs struct {
	a, b, dst, p, q, r     *float32
	rows, cells, row, cell int
}

// column returns the arguments for the vector of channels that starts at channel.
func (g Grid) column(a, b, p, q []float32, channel int) columnArgs {
	last := g.last() - channel
	return columnArgs{
		a: reach(a[channel:], last), b: reach(b[channel:], last),
		p: &p[:g.Channels][channel], q: &q[:g.Channels][channel],
		rows: g.Rows, cells: g.Cells, row: floatBytes * g.Row, cell: floatBytes * g.Channels,
	}
}

func (g Grid) last() int { return (g.Rows-1)*g.Row + g.Cells*g.Channels - 1 }

// each visits the offset of every cell.
func (g Grid) each(visit func(at int)) {
	for row := range g.Rows {
		for cell := range g.Cells {
			visit(row*g.Row + cell*g.Channels)
		}
	}
}

// Moments sets, for each channel, sums to the sum of a and products to that of a·b.
func (s *Set) Moments(g Grid, sums, products, a, b []float32) {
	clear(sums[:g.Channels])
	clear(products[:g.Channels])
	if s.asm == nil {
		g.each(func(at int) {
			for c, value := range a[at : at+g.Channels] {
				sums[c] += value
				products[c] += value * b[at+c]
			}
		})
		return
	}
	for channel := 0; channel < g.Channels; channel += s.Lanes {
		s.asm.moments(g.column(a, b, sums, products, channel))
	}
}

// Affine sets dst to a·p + b·q + r, where p, q and r have a value for each
// channel. dst may be a or b.
func (s *Set) Affine(g Grid, dst, a, p, b, q, r []float32) {
	if s.asm == nil {
		g.each(func(at int) {
			for c, value := range a[at : at+g.Channels] {
				dst[at+c] = r[c] + value*p[c] + b[at+c]*q[c]
			}
		})
		return
	}
	for channel := 0; channel < g.Channels; channel += s.Lanes {
		args := g.column(a, b, p, q, channel)
		args.dst, args.r = reach(dst[channel:], g.last()-channel), &r[:g.Channels][channel]
		s.asm.affine(args)
	}
}
