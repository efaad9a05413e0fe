package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowsPerBase is how many rows one pointer reaches with a stride and its triple.
const rowsPerBase = 5

// tile generates a product by tiles of rows×vectors results, which stay in registers.
func (s isa) tile(rows, vectors int) string {
	name := begin(fmt.Sprintf("tile%dx%d%s", rows, vectors, s.name), "tileArgs",
		fmt.Sprintf("is multiplyGo for %d×%d results", rows, vectors*s.lanes))
	sum := func(row, v int) reg.Register { return s.vector(row*vectors + v) }
	// walk visits the tile's vectors in memory, moving at.
	walk := func(at reg.Register, visit func(Mem, reg.Register)) {
		for row := range rows {
			if row > 0 {
				ADDQ(arg("cRow"), at)
			}
			for v := range vectors {
				visit(Mem{Base: at, Disp: 4 * s.lanes * v}, sum(row, v))
			}
		}
	}
	aStep, bStep := load("aStep"), load("bStep")
	one, three := load("aRow"), GP64()
	LEAQ(Mem{Base: one, Index: one, Scale: 2}, three)

	Label("tile")
	plan := load("plan")
	repeat("sum", load("sums"), func() {
		c, terms := next(plan, 0), next(plan, 1)
		ADDQ(Imm(8), plan)
		IMULQ(arg("cUnit"), c)
		ADDQ(arg("c"), c)
		bias := load("bias")
		TESTQ(bias, bias)
		JZ(LabelRef("resume"))
		for v := range vectors {
			VMOVUPS(Mem{Base: bias, Disp: 4 * s.lanes * v}, sum(0, v))
			for row := 1; row < rows; row++ {
				VMOVAPS(sum(0, v), sum(row, v))
			}
		}
		JMP(LabelRef("term"))
		Label("resume")
		walk(copyOf(c), func(m Mem, r reg.Register) { VMOVUPS(m, r) })

		repeat("term", terms, func() {
			a, b := next(plan, 0), next(plan, 1)
			ADDQ(Imm(8), plan)
			SHLQ(Imm(2), a)
			ADDQ(arg("a"), a)
			IMULQ(arg("bUnit"), b)
			ADDQ(arg("b"), b)
			bases := []reg.Register{a}
			for len(bases)*rowsPerBase < rows {
				base := GP64()
				LEAQ(Mem{Base: bases[len(bases)-1], Index: one, Scale: 4}, base)
				ADDQ(one, base)
				bases = append(bases, base)
			}
			repeat("step", load("depth"), func() {
				s.outerProduct(rows, vectors, b, func(row int) Mem {
					m := [rowsPerBase]Mem{{}, {Index: one, Scale: 1}, {Index: one, Scale: 2}, {Index: three, Scale: 1}, {Index: one, Scale: 4}}[row%rowsPerBase]
					m.Base = bases[row/rowsPerBase]
					return m
				})
				for _, base := range bases {
					ADDQ(aStep, base)
				}
				ADDQ(bStep, b)
			})
		})
		walk(c, func(m Mem, r reg.Register) { VMOVUPS(r, m) })
	})
	// The argument holds the place and the count of tiles, for want of registers.
	for _, matrix := range []string{"a", "c"} {
		stride := GP64()
		MOVQ(arg(matrix+"Row"), stride) // go vet misreads IMUL3Q of an argument
		IMUL3Q(U8(rows), stride, stride)
		ADDQ(stride, arg(matrix))
	}
	DECQ(arg("tiles"))
	JNZ(LabelRef("tile"))
	end()
	return name
}

// outerProduct adds a column of A times a row of B to the tile.
func (s isa) outerProduct(rows, vectors int, b reg.Register, a func(row int) Mem) {
	free := rows * vectors
	for v := range vectors {
		VMOVUPS(Mem{Base: b, Disp: 4 * s.lanes * v}, s.vector(free+v))
	}
	for row := range rows {
		if s.lanes == 16 && vectors == 1 {
			VFMADD231PS_BCST(a(row), s.vector(free), s.vector(row))
			continue
		}
		scalar := s.vector(free + vectors)
		VBROADCASTSS(a(row), scalar)
		for v := range vectors {
			VFMADD231PS(scalar, s.vector(free+v), s.vector(row*vectors+v))
		}
	}
}

// spin generates independent multiply-adds that touch no memory.
func (s isa) spin() string {
	const chains = 12
	name := begin("spin"+s.name, "spinArgs", fmt.Sprintf("runs n rounds of %d independent vector multiply-adds", chains))
	for i := range chains + 1 {
		s.zero(i)
	}
	repeat("round", load("n"), func() {
		for i := range chains {
			VFMADD231PS(s.vector(chains), s.vector(chains), s.vector(i))
		}
	})
	end()
	return name
}
