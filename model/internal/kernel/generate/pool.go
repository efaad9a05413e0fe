package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// greater is the predicate of VCMPPS for an ordered, quiet "greater than".
const greater = 0x1e

// unrolled is the largest side of a window that has routines of its own. Size 0
// stands for any window.
const unrolled = 3

// values runs a body with the address of each value in a window and of its switch bits.
type values func(body func(value, switchBits Mem))

// eachWindow runs body for each window, with the address of its result.
func eachWindow(size int, backwards bool, body func(result Mem, each values)) {
	fine, coarse, switches, window := load("fine"), load("coarse"), load("switches"), load("window")
	var cell, line reg.Register
	if size > 1 {
		cell, line = next(window, 1), next(window, size)
	}
	repeat("row", load("rows"), func() {
		cells := load("cells")
		repeat("cell", load("nCells"), func() {
			corner, result := next(cells, 0), next(cells, 1)
			ADDQ(Imm(8), cells)
			LEAQ(Mem{Base: fine, Index: corner, Scale: 4}, corner)
			body(Mem{Base: coarse, Index: result, Scale: 4}, func(body func(value, switchBits Mem)) {
				if size == 0 {
					loopWindow(corner, window, switches, backwards, body)
				} else {
					unrollWindow(size, corner, cell, line, switches, backwards, body)
				}
			})
		})
		ADDQ(arg("fineRow"), fine)
		ADDQ(arg("coarseRow"), coarse)
	})
}

func loopWindow(corner, window, switches reg.Register, backwards bool, body func(value, switchBits Mem)) {
	left := load("nWindow")
	repeat("value", left, func() {
		i, offset := GP64(), GP64()
		if backwards {
			LEAQ(Mem{Base: left, Disp: -1}, i)
		} else {
			MOVQ(arg("nWindow"), i)
			SUBQ(left, i)
		}
		MOVLQSX(Mem{Base: window, Index: i, Scale: 4}, offset)
		body(Mem{Base: corner, Index: offset, Scale: 4}, Mem{Base: switches, Index: i, Scale: 2})
	})
	LEAQ(Mem{Base: switches, Index: load("nWindow"), Scale: 2}, switches)
}

func unrollWindow(size int, corner, cell, line, switches reg.Register, backwards bool, body func(value, switchBits Mem)) {
	var values []Mem
	for y := range size {
		start := corner
		if y > 0 {
			start = GP64()
			LEAQ(Mem{Base: corner, Index: line, Scale: uint8(4 * y)}, start)
		}
		values = append(values, Mem{Base: start})
		for x := 1; x < size; x++ {
			values = append(values, Mem{Base: start, Index: cell, Scale: uint8(4 * x)})
		}
	}
	order := slices.All(values)
	if backwards {
		order = slices.Backward(values)
	}
	for i, value := range order {
		body(value, Mem{Base: switches, Disp: 2 * i})
	}
	ADDQ(Imm(uint64(2*len(values))), switches)
}

func poolName(kind, pass string, size int, s isa) (name, meaning string) {
	if size == 0 {
		return kind + pass + s.name, "for the " + kind + " of any window"
	}
	return fmt.Sprint(kind, pass, size, s.name), fmt.Sprintf("for the %s of %d×%[2]d values", kind, size)
}

// pool generates the forward pass; kind is "max" or "sum".
func (s isa) pool(kind string, size int) string {
	name, meaning := poolName(kind, "Pool", size, s)
	begin(name, "poolArgs", "is poolGo "+meaning)
	sign, floor, scale := s.broadcast(0, "sign"), s.broadcast(1, "floor"), s.broadcast(2, "scale")
	value, result, bar := s.vector(3), s.vector(4), floor
	eachWindow(size, false, func(dst Mem, each values) {
		if kind == "max" {
			bar = result
			VMOVAPS(floor, result)
		} else {
			s.zero(4)
		}
		each(func(src, switchBits Mem) {
			VMULPS(src, sign, value)
			if s.lanes == 16 {
				VCMPPS(Imm(greater), bar, value, reg.K1)
				KMOVW(reg.K1, switchBits)
			} else {
				bits := GP32()
				VCMPPS(Imm(greater), bar, value, s.vector(5))
				VMOVMSKPS(s.vector(5), bits)
				MOVW(bits.As16(), switchBits)
			}
			if kind == "max" {
				VMAXPS(value, result, result)
			} else {
				VMAXPS(value, floor, value)
				VADDPS(value, result, result)
			}
		})
		VMULPS(scale, result, result)
		VMOVUPS(result, dst)
	})
	end()
	return name
}

// spread generates the backward pass, which visits a window's values last
// first. Only the routine for any window can add to what is there.
func (s isa) spread(kind string, size int) string {
	name, meaning := poolName(kind, "Spread", size, s)
	begin(name, "poolArgs", "is spreadGo "+meaning)
	scale, total := s.broadcast(0, "scale"), s.zero(1)
	gradient, share, bits, subtotal := s.vector(2), s.vector(3), s.vector(4), s.vector(5)
	if s.lanes == 8 {
		s.laneBits(4)
	}
	eachWindow(size, true, func(src Mem, each values) {
		VMULPS(src, scale, gradient)
		s.zero(5)
		each(func(dst, switchBits Mem) {
			if s.lanes == 16 {
				KMOVW(switchBits, reg.K1)
				VMOVAPS_Z(gradient, reg.K1, share)
			} else {
				VPBROADCASTW(switchBits, share)
				VPAND(bits, share, share)
				VPCMPEQD(bits, share, share)
				VANDPS(gradient, share, share)
			}
			if kind == "max" {
				VXORPS(share, gradient, gradient)
			}
			VADDPS(share, subtotal, subtotal)
			if size == 0 {
				CMPQ(arg("add"), Imm(0))
				JE(LabelRef("store"))
				VADDPS(dst, share, share)
				Label("store")
			}
			VMOVUPS(share, dst)
		})
		VADDPS(subtotal, total, total)
	})
	addTo("total", total)
	end()
	return name
}

// laneBits gives each of eight lanes of vector register i its own bit.
func (s isa) laneBits(i int) reg.Register {
	packed, low := GP64(), reg.Vector.Lookup(reg.Index(i), reg.S128)
	MOVQ(U64(0x8040201008040201), packed)
	VMOVQ(packed, low)
	VPMOVZXBD(low, s.vector(i))
	return s.vector(i)
}

// addTo adds a vector to the one that a field of the argument points at.
func addTo(name string, vector reg.Register) {
	at := Mem{Base: load(name)}
	VADDPS(at, vector, vector)
	VMOVUPS(vector, at)
}
