package main

// The rows of package kernel's waveTable. Each polynomial has its highest term first.
const (
	sineRow, sineTerms   = 0, 6
	slopeRow, slopeTerms = 6, 5
	sixteenthRow         = 11
	tableRowBytes        = 64
)

// waveConstants holds waveTable and the limits in the last eight registers.
type waveConstants struct {
	low, high, sixteenth, sine0, slope0 uniform
	// The factors of the powers from the first up.
	sine, slope []lane
}

func loadWaveConstants() (c waveConstants) {
	c.low, c.high, c.sixteenth, c.sine0, c.slope0 = 24, 25, 26, 27, 28
	for i, limit := range []string{"low", "high"} {
		emit("FMOVS %s, F%d", arg(limit), int(c.low)+i)
		emit("VDUP V%d.S[0], V%[1]d.S4", int(c.low)+i)
	}
	scope(func() {
		table, value, used := load("table"), take(), 0
		for i, row := range []int{sixteenthRow, sineRow + sineTerms - 1, slopeRow + slopeTerms - 1} {
			emit("FMOVQ %d(%s), F%d", tableRowBytes*row, table, int(c.sixteenth)+i)
		}
		factors := func(first, terms int) (list []lane) {
			for row := first + terms - 2; row >= first; row-- {
				l := lane{29 + used/4, used % 4}
				emit("MOVWU %d(%s), %s", tableRowBytes*row, table, value)
				emit("VMOV %s, V%d.S[%d]", value, l.register, l.index)
				list, used = append(list, l), used+1
			}
			return list
		}
		c.sine, c.slope = factors(sineRow, sineTerms), factors(slopeRow, slopeTerms)
	})
	return c
}

// wave generates waveGo, with or without its gradients. NEON's multiply-add
// overwrites its addend, so Horner's rule would copy a constant for each term.
// The polynomials are sums of powers instead, which the two share.
func wave(gradients bool) string {
	name, meaning := "wave", "is waveGo without gradients"
	if gradients {
		name, meaning = "unwave", "is waveGo with gradients"
	}
	return routine(name, "waveArgs", meaning, func() {
		const frequency, phase, linear, r, square, power, sine, slope, byFrequency, byPhase, result vector = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
		c, x := loadWaveConstants(), lane{22, 0}
		cell, column, xRow, hRow := load("x"), load("h"), load("xRow"), load("hRow")
		frequencies, phases, toFrequency, toPhase := load("frequency"), load("phase"), load("toFrequency"), load("toPhase")
		repeat("cell", load("cells"), func() {
			linears := load("linear")
			repeat("vector", load("vectors"), func() {
				frequency.read(frequencies)
				phase.read(phases)
				linear.read(linears)
				if gradients {
					byFrequency.zero()
					byPhase.zero()
				}
				value, h := copyOf(cell), copyOf(column)
				repeat("row", load("rows"), func() {
					emit("FMOVS (%s), F%d", value, x.register)
					r.set(phase)
					addScaled(r, frequency, x)
					op("FMAX", r, r, c.low)
					op("FMIN", r, r, c.high)
					unary("FRINTN", square, r)
					op("FSUB", r, r, square)
					op("FMUL", square, r, r)
					sine.set(c.sine0)
					if gradients {
						slope.set(c.slope0)
					}
					for i, last := 0, square; i < len(c.sine); i++ {
						if i > 0 {
							op("FMUL", power, last, square)
							last = power
						}
						addScaled(sine, last, c.sine[i])
						if gradients && i < len(c.slope) {
							addScaled(slope, last, c.slope[i])
						}
					}
					if gradients {
						result.load(h, 0)
						op("FSUB", square, square, c.sixteenth)
						op("FMUL", result, result, square)
						op("FMUL", result, result, slope)
						op("FADD", byPhase, byPhase, result)
						addScaled(byFrequency, result, x)
					}
					op("FMUL", result, r, sine)
					addScaled(result, linear, x)
					result.store(h, 0)
					emit("ADD %s, %s", xRow, value)
					emit("ADD %s, %s", hRow, h)
				})
				if gradients {
					byFrequency.write(toFrequency)
					byPhase.write(toPhase)
				}
				emit("ADD $%d, %s", vectorBytes, column)
			})
			emit("ADD $4, %s", cell)
		})
	})
}
