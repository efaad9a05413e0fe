package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// guardWidth is more than the widest store.
const guardWidth = 2 * maxLanes

// arena hands out slices at odd alignments with NaN on both sides, so that a
// stray read spoils a result and a stray write changes a guard.
type arena struct {
	*rand.Rand
	whole [][]float32
}

func (a *arena) floats(n int) []float32 {
	before := guardWidth + a.IntN(maxLanes)
	whole := slices.Repeat([]float32{float32(math.NaN())}, before+n+guardWidth)
	values := whole[before : before+n : before+n]
	for i := range values {
		// Few enough values that windows hold ties and zeros, and that sums are exact.
		values[i] = float32(a.IntN(17)-8) / 4
	}
	a.whole = append(a.whole, whole)
	return values
}

// againstTwin runs the same random calls on each assembly set and on plain Go
// with the same lanes, and compares every slice and its guards.
func againstTwin(t *testing.T, tolerance float64, call func(*Set, *arena)) {
	if len(Available()) == 1 {
		t.Skip("this build or processor has no assembly kernels")
	}
	for _, set := range Available()[:len(Available())-1] {
		twin := &Set{Lanes: set.Lanes, Vectors: set.Vectors}
		for seed := range uint64(400) {
			got, want := &arena{Rand: rand.New(rand.NewPCG(seed, 0))}, &arena{Rand: rand.New(rand.NewPCG(seed, 0))}
			call(set, got)
			call(twin, want)
			for slice, values := range want.whole {
				for i, w := range values {
					g, w := float64(got.whole[slice][i]), float64(w)
					if math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > tolerance {
						t.Fatalf("%s, seed %d: value %d of slice %d with its guards = %v, want %v", set.Name, seed, i, slice, g, w)
					}
				}
			}
		}
	}
}

func randomProduct(s *Set, a *arena, rows, vectors int) *Product {
	p := &Product{Plan: &Plan{}, Add: a.IntN(3) == 0, Rows: rows, Columns: vectors * s.Lanes, Depth: 1 + a.IntN(9)}
	p.ARow, p.AStep, p.BUnit, p.BStep = 1+a.IntN(11), 1+a.IntN(11), 1+a.IntN(5), p.Columns+a.IntN(3)
	p.CRow = p.Columns + a.IntN(3)
	p.CUnit = rows * p.CRow
	for c := range 1 + a.IntN(3) {
		for range 1 + a.IntN(3) {
			p.Plan.Add(c, a.IntN(20), a.IntN(20))
		}
	}
	p.A = a.floats(p.Plan.lastA + (rows-1)*p.ARow + (p.Depth-1)*p.AStep + 1)
	p.B = a.floats(p.Plan.lastB*p.BUnit + (p.Depth-1)*p.BStep + p.Columns)
	p.C = a.floats(p.Plan.lastC*p.CUnit + (rows-1)*p.CRow + p.Columns)
	if a.IntN(2) == 0 {
		p.Bias = a.floats(p.Columns)
	}
	return p
}

func TestMultiplyMatchesTwin(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		s.Multiply(randomProduct(s, a, 1+a.IntN(12), 1+a.IntN(s.Vectors)))
		s.Multiply(randomProduct(s, a, 1+a.IntN(40), 1+a.IntN(s.Vectors)))
	})
}

func TestMultiplyRefusesShortSlices(t *testing.T) {
	for _, set := range Available() {
		for i := range 3 {
			p := randomProduct(set, &arena{Rand: rand.New(rand.NewPCG(1, 0))}, 5, 2)
			short := []*[]float32{&p.A, &p.B, &p.C}[i]
			*short = slices.Clip((*short)[:len(*short)-1])
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s took a slice %c that is one value short", set.Name, 'A'+i)
					}
				}()
				set.Multiply(p)
			}()
		}
	}
}

func TestPoolAndSpreadMatchTwins(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		side, size, fineCell, coarseCell := 1+a.IntN(3), 1+a.IntN(4), s.Lanes+a.IntN(3), s.Lanes+a.IntN(3)
		fineLine, coarseLine := side*size*fineCell+a.IntN(3), side*coarseCell+a.IntN(3)
		w := NewWindows(side, size, fineLine, fineCell, coarseLine, coarseCell)
		p := &Pooling{
			Windows: w, Rows: 1 + a.IntN(3), FineRow: side * size * fineLine, CoarseRow: side * coarseLine,
			Max: a.IntN(2) == 0, Sign: float32(1 - 2*a.IntN(2)), Scale: 0.25, Floor: []float32{0, float32(math.Inf(-1))}[a.IntN(2)],
		}
		p.Fine = a.floats((p.Rows-1)*p.FineRow + w.lastCorner + w.lastValue + s.Lanes)
		p.Coarse = a.floats((p.Rows-1)*p.CoarseRow + w.lastCoarse + s.Lanes)
		switches := slices.Repeat([]uint16{0xaaaa}, p.Rows*w.Switches()+2*guardWidth)
		p.Switches = switches[guardWidth:][:p.Rows*w.Switches()]
		s.Pool(p)
		compared := a.floats(len(switches))
		for i, switchBits := range switches {
			compared[i] = float32(switchBits)
		}
		p.Fine, p.Coarse = a.floats(len(p.Fine)), a.floats(len(p.Coarse))
		s.Spread(p, a.floats(s.Lanes), a.IntN(2) == 0)
	})
}

func TestMomentsAndAffineMatchTwins(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		g := Grid{Rows: 1 + a.IntN(5), Cells: 1 + a.IntN(7), Channels: s.Lanes * (1 + a.IntN(3))}
		g.Row = g.Cells*g.Channels + a.IntN(5)
		x, y := a.floats(g.last()+1), a.floats(g.last()+1)
		s.Moments(g, a.floats(g.Channels), a.floats(g.Channels), x, y)
		dst := [][]float32{x, y, a.floats(len(x))}[a.IntN(3)]
		s.Affine(g, dst, x, a.floats(g.Channels), y, a.floats(g.Channels), a.floats(g.Channels))
	})
}

func TestTransposeMatchesTwin(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		rows, columns := 1+a.IntN(40), 8*(1+a.IntN(4))-a.IntN(4)/3
		dstRow, srcRow := rows+a.IntN(3), columns+a.IntN(3)
		s.Transpose(a.floats((columns-1)*dstRow+rows), a.floats((rows-1)*srcRow+columns), rows, columns, dstRow, srcRow)
	})
}

func TestUpdateMatchesTwin(t *testing.T) {
	// AVX2's two estimates are each good to 1.5·2⁻¹², and a step is at most 0.04.
	againstTwin(t, 3e-5, func(s *Set, a *arena) {
		n := s.Lanes * (1 + a.IntN(5))
		w, g, m, v := a.floats(n), a.floats(n), a.floats(n), a.floats(n)
		for i := range v {
			v[i] = m[i]*m[i] + g[i]*g[i]
		}
		s.Update(Adam{Beta1: 0.9, Beta2: 0.999, Rate: 0.03, Epsilon: 1e-3, Keep: 0.99}, w, g, m, v)
	})
}

func TestUpdateLeavesNoDenormals(t *testing.T) {
	for _, set := range Available() {
		w, g, m, v := Floats(set.Lanes), Floats(set.Lanes), Floats(set.Lanes), Floats(set.Lanes)
		for i := range g {
			g[i] = float32(math.Pow(1e-5, float64(i%8)))
		}
		for step := range 3000 {
			set.Update(Adam{Beta1: 0.9, Beta2: 0.95, Rate: 1e-3, Epsilon: 1e-8, Keep: 0.9}, w, g, m, v)
			clear(g)
			for _, value := range slices.Concat(w, m, v) {
				if size := math.Abs(float64(value)); size != 0 && !(size >= 0x1p-126) {
					t.Fatalf("%s: step %d leaves %v", set.Name, step, value)
				}
			}
		}
	}
}

func TestMaskMatchesTwin(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		bits := make([]uint16, a.IntN(6))
		for i := range bits {
			bits[i] = uint16(a.Uint32())
		}
		s.Mask(a.floats(len(bits)*MaskWidth), a.floats(len(bits)*MaskWidth), bits, 1.25)
	})
}
