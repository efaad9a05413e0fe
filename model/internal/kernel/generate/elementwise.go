package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachCell runs body with the offset in bytes of each vector of a column.
func eachCell(body func(at func(base reg.Register) Mem)) {
	row := GP64()
	XORQ(row, row)
	repeat("row", load("rows"), func() {
		offset := copyOf(row)
		repeat("cell", load("cells"), func() {
			body(func(base reg.Register) Mem { return Mem{Base: base, Index: offset, Scale: 1} })
			ADDQ(arg("cell"), offset)
		})
		ADDQ(arg("row"), row)
	})
}

func (s isa) moments() string {
	name := begin("moments"+s.name, "columnArgs", "adds a to p and a·b to q, for each vector of a column")
	a, b := load("a"), load("b")
	sum, product, value := s.zero(0), s.zero(1), s.vector(2)
	eachCell(func(at func(reg.Register) Mem) {
		VMOVUPS(at(a), value)
		VADDPS(value, sum, sum)
		VFMADD231PS(at(b), value, product)
	})
	addTo("p", sum)
	addTo("q", product)
	end()
	return name
}

func (s isa) affine() string {
	name := begin("affine"+s.name, "columnArgs", "sets dst to a·p + b·q + r, for each vector of a column")
	for i, factor := range []string{"p", "q", "r"} {
		VMOVUPS(Mem{Base: load(factor)}, s.vector(i))
	}
	a, b, dst, value := load("a"), load("b"), load("dst"), s.vector(3)
	eachCell(func(at func(reg.Register) Mem) {
		VMOVAPS(s.vector(2), value)
		VFMADD231PS(at(a), s.vector(0), value)
		VFMADD231PS(at(b), s.vector(1), value)
		VMOVUPS(value, at(dst))
	})
	end()
	return name
}

func (s isa) adam() string {
	name := begin("adam"+s.name, "adamArgs", "is adamGo for n vectors, with the processor's estimates of 1/√x and 1/x")
	beta1, rest1, beta2, rest2 := s.broadcast(0, "beta1"), s.broadcast(1, "rest1"), s.broadcast(2, "beta2"), s.broadcast(3, "rest2")
	rate, epsilon, keep, tiny := s.broadcast(4, "rate"), s.broadcast(5, "epsilon"), s.broadcast(6, "keep"), s.broadcast(7, "tiny")
	g, m, v, w, root, least := s.vector(8), s.vector(9), s.vector(10), s.vector(11), s.vector(12), s.broadcast(13, "least")
	offset := GP64()
	XORQ(offset, offset)
	at := func(name string) Mem { return Mem{Base: load(name), Index: offset, Scale: 1} }
	gAt, mAt, vAt, wAt := at("g"), at("m"), at("v"), at("w")
	reciprocalRoot, reciprocal := VRSQRT14PS, VRCP14PS
	if s.lanes == 8 {
		reciprocalRoot = func(ops ...Op) { VRSQRTPS(ops[0], ops[1]) }
		reciprocal = func(ops ...Op) { VRCPPS(ops[0], ops[1]) }
	}
	flush := func(from Op, to reg.Register) {
		VADDPS(from, tiny, to)
		VSUBPS(tiny, to, to)
	}
	repeat("vector", load("n"), func() {
		flush(gAt, g)
		VMULPS(mAt, beta1, m)
		VFMADD231PS(g, rest1, m)
		flush(m, m)
		VMOVUPS(m, mAt)
		VMULPS(vAt, beta2, v)
		VMULPS(g, g, g)
		VFMADD231PS(g, rest2, v)
		VMAXPS(v, least, v)
		VMOVUPS(v, vAt)
		reciprocalRoot(v, root)
		VFMADD213PS(epsilon, v, root)
		reciprocal(root, root)
		VMULPS(rate, m, m)
		VMULPS(wAt, keep, w)
		VFNMADD231PS(root, m, w)
		flush(w, w)
		VMOVUPS(w, wAt)
		ADDQ(Imm(uint64(4*s.lanes)), offset)
	})
	end()
	return name
}

// mask generates maskGo, which both sets use.
func mask() {
	begin("maskAVX2", "maskArgs", "is maskGo for n entries of bits")
	y := avx2.vector
	scale, entry, kept, value, lanes := avx2.broadcast(0, "scale"), y(1), y(2), y(3), []reg.Register{avx2.laneBits(4), y(5)}
	VPSLLD(Imm(8), lanes[0], lanes[1])
	dst, src, bits := load("dst"), load("src"), load("bits")
	repeat("entry", load("n"), func() {
		VPBROADCASTW(Mem{Base: bits}, entry)
		for half, lane := range lanes {
			VPAND(lane, entry, kept)
			VPCMPEQD(lane, kept, kept)
			VMULPS(Mem{Base: src, Disp: 32 * half}, scale, value)
			VANDPS(kept, value, value)
			VMOVUPS(value, Mem{Base: dst, Disp: 32 * half})
		}
		ADDQ(Imm(2), bits)
		ADDQ(Imm(64), src)
		ADDQ(Imm(64), dst)
	})
	end()
}

// transpose generates the transposition of 8×8 blocks, which both sets use.
func transpose() {
	begin("transposeAVX2", "transposeArgs", "is transposeGo for rows×columns blocks of 8×8")
	y := avx2.vector
	// eight returns the addresses of eight rows.
	eight := func(first, one, three reg.Register) []Mem {
		fifth := GP64()
		LEAQ(Mem{Base: first, Index: one, Scale: 4}, fifth)
		var rows []Mem
		for _, base := range []reg.Register{first, fifth} {
			rows = append(rows, Mem{Base: base}, Mem{Base: base, Index: one, Scale: 1},
				Mem{Base: base, Index: one, Scale: 2}, Mem{Base: base, Index: three, Scale: 1})
		}
		return rows
	}
	src, dst, srcRow, dstRow := load("src"), load("dst"), load("srcRow"), load("dstRow")
	srcThree, dstThree := GP64(), GP64()
	LEAQ(Mem{Base: srcRow, Index: srcRow, Scale: 2}, srcThree)
	LEAQ(Mem{Base: dstRow, Index: dstRow, Scale: 2}, dstThree)
	repeat("strip", load("rows"), func() {
		from, to := copyOf(src), copyOf(dst)
		repeat("block", load("columns"), func() {
			in, out := eight(from, srcRow, srcThree), eight(to, dstRow, dstThree)
			for half := range 2 {
				for i := range 4 {
					VMOVUPS(in[i].Offset(16*half), reg.Vector.Lookup(reg.Index(i), reg.S128))
					VINSERTF128(Imm(1), in[i+4].Offset(16*half), y(i), y(i))
				}
				for i := 0; i < 4; i += 2 {
					VUNPCKLPS(y(i+1), y(i), y(4+i))
					VUNPCKHPS(y(i+1), y(i), y(5+i))
				}
				for i := range 2 {
					VUNPCKLPD(y(6+i), y(4+i), y(0))
					VUNPCKHPD(y(6+i), y(4+i), y(1))
					VMOVUPS(y(0), out[4*half+2*i])
					VMOVUPS(y(1), out[4*half+2*i+1])
				}
			}
			ADDQ(Imm(32), from)
			LEAQ(Mem{Base: to, Index: dstRow, Scale: 8}, to)
		})
		LEAQ(Mem{Base: src, Index: srcRow, Scale: 8}, src)
		ADDQ(Imm(32), dst)
	})
	end()
}
