package main

import (
	"fmt"
	"slices"
)

// unrolled is the largest side of a window that has routines of its own. Size 0
// stands for any window.
const unrolled = 3

// values runs a body with the address of each value in a window and of its switch bits.
type values func(body func(value, switchBits register))

// eachWindow runs body for each window, with the address of its result.
func eachWindow(size int, backwards bool, body func(result register, each values)) {
	fine, coarse, switches, window := load("fine"), load("coarse"), load("switches"), load("window")
	fineRow, coarseRow := load("fineRow"), load("coarseRow")
	var offsets []register
	for i := range size * size {
		offsets = append(offsets, take())
		emit("MOVW %d(%s), %s", 4*i, window, offsets[i])
	}
	repeat("row", load("rows"), func() {
		cells := load("cells")
		repeat("cell", load("nCells"), func() {
			corner, result := nextTwo(cells)
			emit("ADD %s<<2, %s, %[1]s", corner, fine)
			emit("ADD %s<<2, %s, %[1]s", result, coarse)
			body(result, func(body func(value, switchBits register)) {
				if size == 0 {
					loopWindow(corner, window, switches, backwards, body)
				} else {
					unrollWindow(offsets, corner, switches, backwards, body)
				}
			})
		})
		emit("ADD %s, %s", fineRow, fine)
		emit("ADD %s, %s", coarseRow, coarse)
	})
}

func loopWindow(corner, window, switches register, backwards bool, body func(value, switchBits register)) {
	count := load("nWindow")
	left := copyOf(count)
	repeat("value", left, func() {
		i, value, switchBits := take(), take(), take()
		if backwards {
			emit("SUB $1, %s, %s", left, i)
		} else {
			emit("SUB %s, %s, %s", left, count, i)
		}
		emit("MOVW (%s)(%s<<2), %s", window, i, value)
		emit("ADD %s<<2, %s, %[1]s", value, corner)
		emit("ADD %s<<1, %s, %s", i, switches, switchBits)
		body(value, switchBits)
	})
	emit("ADD %s<<1, %s", count, switches)
}

func unrollWindow(offsets []register, corner, switches register, backwards bool, body func(value, switchBits register)) {
	order := slices.All(offsets)
	if backwards {
		order = slices.Backward(offsets)
	}
	value, switchBits := take(), take()
	for i, offset := range order {
		if i == 0 {
			body(corner, switches)
			continue
		}
		emit("ADD %s<<2, %s, %s", offset, corner, value)
		emit("ADD $%d, %s, %s", 2*i, switches, switchBits)
		body(value, switchBits)
	}
	emit("ADD $%d, %s", 2*len(offsets), switches)
}

func poolName(kind, pass string, size int) (name, meaning string) {
	if size == 0 {
		return kind + pass, "for the " + kind + " of any window"
	}
	return fmt.Sprint(kind, pass, size), fmt.Sprintf("for the %s of %d×%[2]d values", kind, size)
}

// laneBits fills a register with eight 16-bit values, each with its lane's bit.
func laneBits(dst int) {
	emit("VMOVQ $0x0008000400020001, $0x0080004000200010, V%d", dst)
}

// setLaneBits gives each of the vector's lanes its own bit.
func (v vector) setLaneBits() {
	low, high := v.halves()[0], v.halves()[1]
	laneBits(low)
	emit("VUXTL2 V%d.H8, V%d.S4", low, high)
	emit("VUXTL V%d.H4, V%[1]d.S4", low)
}

// pool generates the forward pass; kind is "max" or "sum".
func pool(kind string, size int) string {
	name, meaning := poolName(kind, "Pool", size)
	return routine(name, "poolArgs", "is poolGo "+meaning, func() {
		sign, floor, scale := vector(0).broadcast("sign"), vector(1).broadcast("floor"), vector(2).broadcast("scale")
		value, result, above, bits, bar := vector(3), vector(4), vector(5), vector(6).halves()[0], floor
		laneBits(bits)
		eachWindow(size, false, func(dst register, each values) {
			if kind == "max" {
				bar = result
				result.set(floor)
			} else {
				result.zero()
			}
			each(func(src, switchBits register) {
				value.load(src, 0)
				op("FMUL", value, value, sign)
				op("FCMGT", above, value, bar)
				low, high := above.halves()[0], above.halves()[1]
				emit("VUZP1 V%d.H8, V%d.H8, V%[2]d.H8", high, low)
				emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", bits, low)
				emit("VADDV V%d.H8, V%[1]d", low)
				emit("VST1 V%d.H[0], (%s)", low, switchBits)
				if kind == "max" {
					op("FMAX", result, result, value)
				} else {
					op("FMAX", value, value, floor)
					op("FADD", result, result, value)
				}
			})
			op("FMUL", result, result, scale)
			result.store(dst, 0)
		})
	})
}

// spread generates the backward pass, which visits a window's values last
// first. Only the routine for any window can add to what is there.
func spread(kind string, size int) string {
	name, meaning := poolName(kind, "Spread", size)
	return routine(name, "poolArgs", "is spreadGo "+meaning, func() {
		scale, total := vector(0).broadcast("scale"), vector(1).zero()
		gradient, share, bits, subtotal, held := vector(2), vector(3), vector(4), vector(5), vector(6)
		bits.setLaneBits()
		var add register
		if size == 0 {
			add = load("add")
		}
		eachWindow(size, true, func(src register, each values) {
			gradient.load(src, 0)
			op("FMUL", gradient, gradient, scale)
			subtotal.zero()
			each(func(dst, switchBits register) {
				for _, half := range share.halves() {
					emit("VLD1R (%s), [V%d.H8]", switchBits, half)
				}
				op("CMTST", share, share, bits)
				op("AND", share, share, gradient)
				if kind == "max" {
					op("EOR", gradient, gradient, share)
				}
				op("FADD", subtotal, subtotal, share)
				if size == 0 {
					emit("CBZ %s, store", add)
					held.load(dst, 0)
					op("FADD", share, share, held)
					label("store")
				}
				share.store(dst, 0)
			})
			op("FADD", total, total, subtotal)
		})
		total.addTo("total", held)
	})
}
