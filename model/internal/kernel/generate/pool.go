package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// greater is the predicate of VCMPPS for an ordered, quiet "greater than".
const greater = 0x1e

// eachWindow runs body with the addresses of each window's corner and result.
func eachWindow(body func(corner reg.Register, result Mem)) {
	fine, coarse := load("fine"), load("coarse")
	repeat("row", load("rows"), func() {
		cells := load("cells")
		repeat("cell", load("nCells"), func() {
			corner, result := next(cells, 0), next(cells, 1)
			ADDQ(Imm(8), cells)
			LEAQ(Mem{Base: fine, Index: corner, Scale: 4}, corner)
			body(corner, Mem{Base: coarse, Index: result, Scale: 4})
		})
		ADDQ(arg("fineRow"), fine)
		ADDQ(arg("coarseRow"), coarse)
	})
}

// pool generates the forward pass; kind is "max" or "sum".
func (s isa) pool(kind string) string {
	name := begin(kind+"Pool"+s.name, "poolArgs", "is poolGo for a window's "+kind)
	sign, floor, scale := s.broadcast(0, "sign"), s.broadcast(1, "floor"), s.broadcast(2, "scale")
	value, result, bar := s.vector(3), s.vector(4), floor
	marks := load("marks")
	eachWindow(func(corner reg.Register, dst Mem) {
		if kind == "max" {
			bar = result
			VMOVAPS(floor, result)
		} else {
			s.zero(4)
		}
		window := load("window")
		repeat("value", load("nWindow"), func() {
			VMULPS(Mem{Base: corner, Index: next(window, 0), Scale: 4}, sign, value)
			ADDQ(Imm(4), window)
			if s.lanes == 16 {
				VCMPPS(Imm(greater), bar, value, reg.K1)
				KMOVW(reg.K1, Mem{Base: marks})
			} else {
				bits := GP32()
				VCMPPS(Imm(greater), bar, value, s.vector(5))
				VMOVMSKPS(s.vector(5), bits)
				MOVW(bits.As16(), Mem{Base: marks})
			}
			ADDQ(Imm(2), marks)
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

// spread generates the backward pass, which visits a window's values last first.
func (s isa) spread(kind string) string {
	var laneBits Mem
	if s.lanes == 8 {
		laneBits = GLOBL(kind+"LaneBits", RODATA|NOPTR)
		for lane := range s.lanes {
			DATA(4*lane, U32(1<<lane))
		}
	}
	name := begin(kind+"Spread"+s.name, "poolArgs", "is spreadGo for a window's "+kind)
	scale, total := s.broadcast(0, "scale"), s.zero(1)
	gradient, share, bits := s.vector(2), s.vector(3), s.vector(4)
	if s.lanes == 8 {
		VMOVUPS(laneBits, bits)
	}
	marks, window, add := load("marks"), load("window"), load("add")
	eachWindow(func(corner reg.Register, src Mem) {
		VMULPS(src, scale, gradient)
		left := load("nWindow")
		repeat("value", left, func() {
			mark := Mem{Base: marks, Index: left, Scale: 2, Disp: -2}
			if s.lanes == 16 {
				KMOVW(mark, reg.K1)
				VMOVAPS_Z(gradient, reg.K1, share)
			} else {
				VPBROADCASTW(mark, share)
				VPAND(bits, share, share)
				VPCMPEQD(bits, share, share)
				VANDPS(gradient, share, share)
			}
			if kind == "max" {
				VXORPS(share, gradient, gradient)
			}
			VADDPS(share, total, total)
			offset := GP64()
			MOVLQSX(Mem{Base: window, Index: left, Scale: 4, Disp: -4}, offset)
			dst := Mem{Base: corner, Index: offset, Scale: 4}
			TESTQ(add, add)
			JZ(LabelRef("store"))
			VADDPS(dst, share, share)
			Label("store")
			VMOVUPS(share, dst)
		})
		LEAQ(Mem{Base: marks, Index: load("nWindow"), Scale: 2}, marks)
	})
	addTo("total", total)
	end()
	return name
}

// addTo adds a vector to the one that a field of the argument points at.
func addTo(name string, vector reg.Register) {
	at := Mem{Base: load(name)}
	VADDPS(at, vector, vector)
	VMOVUPS(vector, at)
}
