package main

import "fmt"

// tile generates a product by tiles of rows×vectors results, which stay in registers.
func tile(rows, vectors int) string {
	sum := func(row, v int) vector { return vector(row*vectors + v) }
	meaning := fmt.Sprintf("is multiplyGo for %d×%d results", rows, vectors*lanes)
	return routine(fmt.Sprintf("tile%dx%d", rows, vectors), "tileArgs", meaning, func() {
		// walk visits the tile's vectors in memory.
		walk := func(c register, visit func(vector, register, int)) {
			scope(func() {
				at, stride := copyOf(c), load("cRow")
				for row := range rows {
					if row > 0 {
						emit("ADD %s, %s", stride, at)
					}
					for v := range vectors {
						visit(sum(row, v), at, v)
					}
				}
			})
		}
		aStep, bStep := load("aStep"), load("bStep")
		below := []register{load("aRow")} // the offsets of A's rows after the first
		for len(below) < rows-1 {
			below = append(below, take())
			emit("ADD %s, %s, %s", below[0], below[len(below)-2], below[len(below)-1])
		}
		label("tile")
		plan := load("plan")
		repeat("sum", load("sums"), func() {
			c, terms := nextTwo(plan)
			scope(func() {
				emit("MADD %s, %s, %s, %[3]s", load("cUnit"), load("c"), c)
				bias := load("bias")
				emit("CBZ %s, resume", bias)
				for v := range vectors {
					sum(0, v).load(bias, v)
					for row := 1; row < rows; row++ {
						sum(row, v).set(sum(0, v))
					}
				}
			})
			emit("B term")
			label("resume")
			walk(c, vector.load)
			repeat("term", terms, func() {
				a, b := nextTwo(plan)
				scope(func() {
					emit("ADD %s<<2, %s, %[1]s", a, load("a"))
					emit("MADD %s, %s, %s, %[3]s", load("bUnit"), load("b"), b)
				})
				repeat("step", load("depth"), func() {
					outerProduct(rows, vectors, a, b, below)
					emit("ADD %s, %s", aStep, a)
					emit("ADD %s, %s", bStep, b)
				})
			})
			walk(c, vector.store)
		})
		// The argument holds the place and the count of tiles, for want of registers.
		height := take()
		emit("MOVD $%d, %s", rows, height)
		for _, matrix := range []string{"a", "c"} {
			at := load(matrix)
			emit("MADD %s, %s, %s, %[2]s", load(matrix+"Row"), at, height)
			emit("MOVD %s, %s", at, arg(matrix))
		}
		left := load("tiles")
		emit("SUBS $1, %s", left)
		emit("MOVD %s, %s", left, arg("tiles"))
		emit("BNE tile")
	})
}

// outerProduct adds a column of A times a row of B to the tile. Each value of A
// is loaded a row before its use, for processors that run in order.
func outerProduct(rows, vectors int, a, b register, below []register) {
	first := vector(rows * vectors)
	for v := range vectors {
		(first + vector(v)).load(b, v)
	}
	scalars := (first + vector(vectors)).halves()
	emit("FMOVS (%s), F%d", a, scalars[0])
	for row := range rows {
		if row+1 < rows {
			emit("FMOVS (%s)(%s), F%d", a, below[row], scalars[(row+1)%2])
		}
		for v := range vectors {
			addScaled(vector(row*vectors+v), first+vector(v), lane{scalars[row%2], 0})
		}
	}
}

// spin generates independent multiply-adds that touch no memory.
func spin() string {
	const chains = vector(12)
	return routine("spin", "spinArgs", fmt.Sprintf("runs n rounds of %d independent vector multiply-adds", chains), func() {
		for v := range chains + 1 {
			v.zero()
		}
		repeat("round", load("n"), func() {
			for v := range chains {
				op("FMLA", v, chains, chains)
			}
		})
	})
}
