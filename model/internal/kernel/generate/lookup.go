package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lookupVectors is the width of the widest lookup routine.
const lookupVectors = 6

// lookups generates a pass, "gather" or "scatter", for each width, and returns
// their table.
func (s isa) lookups(pass string) string {
	var names []string
	for vectors := 1; vectors <= lookupVectors; vectors++ {
		names = append(names, s.lookup(pass, vectors))
	}
	return "[lookupVectors]func(lookupArgs){" + strings.Join(names, ",") + "}"
}

func (s isa) lookup(pass string, vectors int) string {
	name := begin(fmt.Sprint(pass, vectors, s.name), "lookupArgs", fmt.Sprintf("is %sGo for %d columns", pass, vectors*s.lanes))
	each := func(base reg.Register, visit func(Mem, reg.Register)) {
		for v := range vectors {
			visit(Mem{Base: base, Disp: 4 * s.lanes * v}, s.vector(v))
		}
	}
	table, result, indices, tableRow := load("table"), load("results"), load("indices"), load("tableRow")
	start, sum := result, s.vector(vectors)
	if pass == "gather" {
		start = load("bias")
	}
	repeat("result", load("n"), func() {
		each(start, func(m Mem, r reg.Register) { VMOVUPS(m, r) })
		repeat("term", load("terms"), func() {
			row := GP64()
			MOVL(Mem{Base: indices}, row.As32())
			ADDQ(Imm(4), indices)
			IMULQ(tableRow, row)
			ADDQ(table, row)
			each(row, func(m Mem, r reg.Register) {
				if pass == "gather" {
					VADDPS(m, r, r)
				} else {
					VADDPS(m, r, sum)
					VMOVUPS(sum, m)
				}
			})
		})
		if pass == "gather" {
			each(result, func(m Mem, r reg.Register) { VMOVUPS(r, m) })
		}
		ADDQ(arg("resultRow"), result)
	})
	end()
	return name
}
