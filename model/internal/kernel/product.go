package kernel

import "math/bits"

// Plan lists sums of matrix products by their offsets. A convolution has a sum
// for each cell of its output and a term for each tap that sees the grid.
type Plan struct {
	// entries holds, for each sum, c and its number of terms, then a and b of each.
	entries             []int32
	sums, terms         int
	count               int // index in entries of the last sum's number of terms
	lastA, lastB, lastC int
}

// Add adds the term A[a:]·B[b:] to the sum at C[c:]. The terms of one sum must
// be added one after another.
func (p *Plan) Add(c, a, b int) {
	if p.sums == 0 || p.entries[p.count-1] != int32(c) {
		p.entries = append(p.entries, int32(c), 0)
		p.count = len(p.entries) - 1
		p.sums++
	}
	p.entries[p.count]++
	p.entries = append(p.entries, int32(a), int32(b))
	p.terms++
	p.lastA, p.lastB, p.lastC = max(p.lastA, a), max(p.lastB, b), max(p.lastC, c)
}

// Terms returns the number of terms in all sums.
func (p *Plan) Terms() int { return p.terms }

// Product stands for this, for each sum c of the plan and each of its terms a, b:
//
//	C[c*CUnit + row*CRow + column] += A[a + row*ARow + k*AStep] * B[b*BUnit + k*BStep + column]
//
// over row < Rows, column < Columns and k < Depth. Each result adds its terms in
// the plan's order and k rising, so it does not depend on the other rows.
type Product struct {
	Plan    *Plan
	A, B, C []float32
	// Bias is each row's starting value; nil stands for zeros.
	Bias []float32
	// Add starts from what C holds, in place of Bias.
	Add bool
	// Columns is a whole number of vectors, at most Set.Vectors.
	Rows, Columns, Depth int
	ARow, AStep          int
	BUnit, BStep         int
	CUnit, CRow          int
}

type tileArgs struct {
	a, b, c, bias                                       *float32
	plan                                                *int32
	sums, depth, aRow, aStep, bStep, bUnit, cRow, cUnit int
	tiles                                               int // one below another
}

var zeros [max(maxVectors, lookupVectors) * maxLanes]float32

// Multiply carries out a product.
func (s *Set) Multiply(p *Product) {
	bias := p.Bias
	if bias == nil {
		bias = zeros[:]
	}
	if s.asm == nil {
		multiplyGo(p, bias)
		return
	}
	reach(p.A, p.Plan.lastA+(p.Rows-1)*p.ARow+(p.Depth-1)*p.AStep)
	reach(p.C, p.Plan.lastC*p.CUnit+(p.Rows-1)*p.CRow+p.Columns-1)
	args := tileArgs{
		b:    reach(p.B, p.Plan.lastB*p.BUnit+(p.Depth-1)*p.BStep+p.Columns-1),
		plan: &p.Plan.entries[0], sums: p.Plan.sums, depth: p.Depth,
		aRow: floatBytes * p.ARow, aStep: floatBytes * p.AStep,
		bUnit: floatBytes * p.BUnit, bStep: floatBytes * p.BStep,
		cUnit: floatBytes * p.CUnit, cRow: floatBytes * p.CRow,
	}
	if !p.Add {
		args.bias = reach(bias, p.Columns-1)
	}
	// Tiles of nearly equal height leave no short one to wait on latency.
	tiles := s.asm.tiles[p.Columns>>bits.TrailingZeros(uint(s.Lanes))-1]
	count, short, tall := 1, p.Rows, 0
	if p.Rows > len(tiles) {
		count = (p.Rows + len(tiles) - 1) / len(tiles)
		short, tall = p.Rows/count, p.Rows%count
	}
	if tall > 0 {
		args.a, args.c, args.tiles = &p.A[0], &p.C[0], tall
		tiles[short](args)
	}
	row := tall * (short + 1)
	args.a, args.c, args.tiles = &p.A[row*p.ARow], &p.C[row*p.CRow], count-tall
	tiles[short-1](args)
}

func multiplyGo(p *Product, bias []float32) {
	for rest := p.Plan.entries; len(rest) > 0; {
		start, terms := int(rest[0])*p.CUnit, rest[2:2+2*rest[1]]
		rest = rest[2+len(terms):]
		for column := 0; column < p.Columns; column += 8 {
			for row := range p.Rows {
				c := (*[8]float32)(p.C[start+row*p.CRow+column:])
				if !p.Add {
					*c = [8]float32(bias[column:])
				}
				p.addTerms(c, p.A[row*p.ARow:], p.B[column:], terms)
			}
		}
	}
}

// addTerms names its eight sums so that the compiler keeps them in registers.
// It slices b twice, or the compiler holds eight products at once and spills.
func (p *Product) addTerms(c *[8]float32, a, b []float32, terms []int32) {
	c0, c1, c2, c3, c4, c5, c6, c7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
	depth, aStep, bStep := p.Depth, p.AStep, p.BStep
	for ; len(terms) > 1; terms = terms[2:] {
		i, j := int(terms[0]), int(terms[1])*p.BUnit
		for range depth {
			x, y := a[i], (*[4]float32)(b[j:j+4])
			c0, c1, c2, c3 = c0+x*y[0], c1+x*y[1], c2+x*y[2], c3+x*y[3]
			y = (*[4]float32)(b[j+4 : j+8])
			c4, c5, c6, c7 = c4+x*y[0], c5+x*y[1], c6+x*y[2], c7+x*y[3]
			i, j = i+aStep, j+bStep
		}
	}
	c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7] = c0, c1, c2, c3, c4, c5, c6, c7
}
