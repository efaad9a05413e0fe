package stack

// Shape is the layout of a batch of grids.
type Shape struct {
	side int
	// A cell has one half, or two after CReLU. Each takes half values, of which
	// the first channels are in use.
	halves, half, channels int
	// A line has margins of zero cells, so that a filter can slide over its ends.
	before, after int
	// spill is room after the last cell, for a store that is wider than a cell.
	spill int
}

func (s Shape) cell() int { return s.halves * s.half }
func (s Shape) line() int { return (s.before + s.side + s.after) * s.cell() }

// at returns the offset of a cell in its row.
func (s Shape) at(y, x int) int { return y*s.line() + (s.before+x)*s.cell() }

// Row returns the stride of rows. It is an odd number of cache lines, or the
// rows of a tile would compete for the same few sets of the cache.
func (s Shape) Row() int {
	const cacheLine = 16
	return ((s.side*s.line()+s.spill+cacheLine-1)/cacheLine | 1) * cacheLine
}

// Load copies rows of side×side values into dst, which has this shape.
func (s Shape) Load(dst, inputs []float32) {
	side, stride, line, cell := s.side, s.Row(), s.line(), s.cell()
	for row := s.at(0, 0); len(inputs) > 0; row += stride {
		if line == side {
			inputs = inputs[copy(dst[row:], inputs[:side*side]):]
			continue
		}
		for y := range side {
			to, from, x := dst[row+y*line:], inputs[:side], 0
			inputs = inputs[side:]
			for ; cell == 1 && x+4 <= side; x += 4 { // lines are too short for copy to pay
				block := [4]float32(from[x : x+4])
				*(*[4]float32)(to[x : x+4]) = block
			}
			for ; x < side; x++ {
				to[x*cell] = from[x]
			}
		}
	}
}
