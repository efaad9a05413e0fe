package main

// eachCell runs body for each vector of a column. at gives that vector's address
// in the slice that starts at base, until its next call.
func eachCell(body func(at func(base register) register)) {
	rowStride, cellStride, row := load("row"), load("cell"), take()
	emit("MOVD ZR, %s", row)
	repeat("row", load("rows"), func() {
		offset, address := copyOf(row), take()
		repeat("cell", load("cells"), func() {
			body(func(base register) register {
				emit("ADD %s, %s, %s", offset, base, address)
				return address
			})
			emit("ADD %s, %s", cellStride, offset)
		})
		emit("ADD %s, %s", rowStride, row)
	})
}

func moments() string {
	return routine("moments", "columnArgs", "adds a to p and a·b to q, for each vector of a column", func() {
		a, b := load("a"), load("b")
		sum, product, x, y := vector(0).zero(), vector(1).zero(), vector(2), vector(3)
		eachCell(func(at func(register) register) {
			x.load(at(a), 0)
			y.load(at(b), 0)
			op("FADD", sum, sum, x)
			op("FMLA", product, x, y)
		})
		sum.addTo("p", x)
		product.addTo("q", x)
	})
}

func affine() string {
	return routine("affine", "columnArgs", "sets dst to a·p + b·q + r, for each vector of a column", func() {
		const p, q, r, x, y, value vector = 0, 1, 2, 3, 4, 5
		p.load(load("p"), 0)
		q.load(load("q"), 0)
		r.load(load("r"), 0)
		a, b, dst := load("a"), load("b"), load("dst")
		eachCell(func(at func(register) register) {
			x.load(at(a), 0)
			y.load(at(b), 0)
			value.set(r)
			op("FMLA", value, x, p)
			op("FMLA", value, y, q)
			value.store(at(dst), 0)
		})
	})
}

// adam refines each of the processor's estimates, which have eight bits, by one
// step of Newton's method.
func adam() string {
	return routine("adam", "adamArgs", "is adamGo for n vectors, with estimates of 1/√x and 1/x", func() {
		beta1, rest1, beta2 := vector(0).broadcast("beta1"), vector(1).broadcast("rest1"), vector(2).broadcast("beta2")
		rest2, rate, epsilon := vector(3).broadcast("rest2"), vector(4).broadcast("rate"), vector(5).broadcast("epsilon")
		keep, tiny, least := vector(6).broadcast("keep"), vector(7).broadcast("tiny"), vector(8).broadcast("least")
		const g, m, v, w, estimate, step, root vector = 9, 10, 11, 12, 13, 14, 15
		gAt, mAt, vAt, wAt := load("g"), load("m"), load("v"), load("w")
		flush := func(x vector) {
			op("FADD", x, x, tiny)
			op("FSUB", x, x, tiny)
		}
		repeat("vector", load("n"), func() {
			g.read(gAt)
			m.load(mAt, 0)
			v.load(vAt, 0)
			w.load(wAt, 0)
			flush(g)
			op("FMUL", m, m, beta1)
			op("FMLA", m, g, rest1)
			flush(m)
			m.write(mAt)
			op("FMUL", v, v, beta2)
			op("FMUL", g, g, g)
			op("FMLA", v, g, rest2)
			op("FMAX", v, v, least)
			v.write(vAt)

			unary("FRSQRTE", estimate, v)
			op("FMUL", v, v, estimate)
			op("FRSQRTS", step, v, estimate)
			root.set(epsilon)
			op("FMLA", root, v, step)
			unary("FRECPE", estimate, root)
			op("FRECPS", step, root, estimate)
			op("FMUL", estimate, estimate, step)

			op("FMUL", m, m, rate)
			op("FMUL", w, w, keep)
			op("FMLS", w, m, estimate)
			flush(w)
			w.write(wAt)
		})
	})
}

func mask() string {
	return routine("mask", "maskArgs", "is maskGo for n entries of bits", func() {
		const laneBits, kept, value, entry = vector(1), vector(2), vector(3), uniform(8)
		scale := vector(0).broadcast("scale")
		laneBits.setLaneBits()
		dst, src, bits := load("dst"), load("src"), load("bits")
		repeat("entry", load("n"), func() {
			for range 2 {
				emit("VLD1R.P 1(%s), [V%d.B16]", bits, entry)
				op("CMTST", kept, entry, laneBits)
				value.read(src)
				op("FMUL", value, value, scale)
				op("AND", value, value, kept)
				value.write(dst)
			}
		})
	})
}

// transpose takes each block through three perfect shuffles, which move a value's
// row number into its column number one bit at a time.
func transpose() string {
	return routine("transpose", "transposeArgs", "is transposeGo for rows×columns blocks of 8×8", func() {
		src, dst, srcRow, dstRow := load("src"), load("dst"), load("srcRow"), load("dstRow")
		repeat("strip", load("rows"), func() {
			block, to := copyOf(src), copyOf(dst)
			repeat("block", load("columns"), func() {
				from := copyOf(block)
				for row := range vector(lanes) {
					emit("VLD1.P (%s)(%s), [V%d.S4, V%d.S4]", from, srcRow, 2*row, 2*row+1)
				}
				in, out := 0, 2*lanes
				for range 3 {
					for i := range lanes {
						emit("VZIP1 V%d.S4, V%d.S4, V%d.S4", in+lanes+i, in+i, out+2*i)
						emit("VZIP2 V%d.S4, V%d.S4, V%d.S4", in+lanes+i, in+i, out+2*i+1)
					}
					in, out = out, in
				}
				for row := range lanes {
					emit("VST1.P [V%d.S4, V%d.S4], (%s)(%s)", in+2*row, in+2*row+1, to, dstRow)
				}
				emit("ADD $%d, %s", vectorBytes, block)
			})
			emit("ADD %s<<3, %s", srcRow, src)
			emit("ADD $%d, %s", vectorBytes, dst)
		})
	})
}
