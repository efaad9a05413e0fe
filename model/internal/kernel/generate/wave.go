package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The rows of package kernel's waveTable, each as wide as the widest vector.
const (
	sineRow, sineTerms   = 0, 6
	slopeRow, slopeTerms = 6, 5
	sixteenthRow         = 11
	tableRowBytes        = 64
)

// wave generates waveGo, with or without its gradients.
func (s isa) wave(gradients bool) string {
	name, meaning := "wave"+s.name, "is waveGo without gradients"
	if gradients {
		name, meaning = "unwave"+s.name, "is waveGo with gradients"
	}
	begin(name, "waveArgs", meaning)
	low, high := s.broadcast(0, "low"), s.broadcast(1, "high")
	frequency, phase, linear := s.vector(2), s.vector(3), s.vector(4)
	x, r, square, sum, share := s.vector(5), s.vector(6), s.vector(7), s.vector(8), s.vector(9)
	byFrequency, byPhase := s.vector(10), s.vector(11)
	table, cell, xRow, hRow := load("table"), load("x"), load("xRow"), load("hRow")
	constant := func(row int) Mem { return Mem{Base: table, Disp: tableRowBytes * row} }
	horner := func(first, terms int) {
		VMOVUPS(constant(first), sum)
		for term := 1; term < terms; term++ {
			VFMADD213PS(constant(first+term), square, sum)
		}
	}
	nextX, nextR, nextSquare := s.vector(12), s.vector(13), s.vector(14)
	angle := func(value reg.Register) {
		VBROADCASTSS(Mem{Base: value}, nextX)
		VMOVAPS(phase, nextR)
		VFMADD231PS(nextX, frequency, nextR)
		VMAXPS(low, nextR, nextR)
		VMINPS(high, nextR, nextR)
		const nearestQuietly = 8
		if s.lanes == 16 {
			VRNDSCALEPS(Imm(nearestQuietly), nextR, nextSquare)
		} else {
			VROUNDPS(Imm(nearestQuietly), nextR, nextSquare)
		}
		VSUBPS(nextSquare, nextR, nextR)
		VMULPS(nextR, nextR, nextSquare)
	}
	finish := func(h reg.Register) {
		if gradients {
			horner(slopeRow, slopeTerms)
			VSUBPS(constant(sixteenthRow), square, share)
			VMULPS(Mem{Base: h}, share, share)
			VMULPS(sum, share, share)
			VADDPS(share, byPhase, byPhase)
			VFMADD231PS(share, x, byFrequency)
		}
		horner(sineRow, sineTerms)
		VMULPS(r, sum, sum)
		VFMADD231PS(x, linear, sum)
		VMOVUPS(sum, Mem{Base: h})
	}
	offset := GP64()
	XORQ(offset, offset)
	at := func(name string, index reg.Register) Mem { return Mem{Base: load(name), Index: index, Scale: 1} }
	repeat("cell", load("cells"), func() {
		linears := load("linear")
		repeat("vector", load("vectors"), func() {
			VMOVUPS(at("frequency", offset), frequency)
			VMOVUPS(at("phase", offset), phase)
			VMOVUPS(Mem{Base: linears}, linear)
			if gradients {
				s.zero(10)
				s.zero(11)
			}
			value, h := copyOf(cell), load("h")
			ADDQ(offset, h)
			// Each row's angle is found a round early. One chain of steps from x to h
			// is too long for the processor to overlap enough of them.
			left := load("rows")
			angle(value)
			JMP(LabelRef("more"))
			Label("row")
			ADDQ(xRow, value)
			angle(value)
			finish(h)
			ADDQ(hRow, h)
			Label("more")
			VMOVAPS(nextX, x)
			VMOVAPS(nextR, r)
			VMOVAPS(nextSquare, square)
			DECQ(left)
			JNZ(LabelRef("row"))
			finish(h)
			if gradients {
				VMOVUPS(byFrequency, at("toFrequency", offset))
				VMOVUPS(byPhase, at("toPhase", offset))
			}
			ADDQ(Imm(uint64(4*s.lanes)), offset)
			ADDQ(Imm(uint64(4*s.lanes)), linears)
		})
		ADDQ(Imm(4), cell)
	})
	end()
	return name
}
