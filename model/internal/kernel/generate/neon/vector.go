package main

const (
	lanes       = 8
	vectorBytes = 4 * lanes
)

// vector i is the registers 2i and 2i+1. There are sixteen, allocated by hand.
type vector int

func (v vector) halves() [2]int { return [2]int{2 * int(v), 2*int(v) + 1} }

// uniform is one register that stands for both halves of a vector.
type uniform int

func (u uniform) halves() [2]int { return [2]int{int(u), int(u)} }

// operand is a vector or a uniform.
type operand interface{ halves() [2]int }

// lane is one value of a register.
type lane struct{ register, index int }

// Go's assembler has few of NEON's floating-point instructions. The others are
// written as words, from their encodings for four float32s in the Arm
// Architecture Reference Manual.
var encodings = map[string]uint32{
	"FADD": 0x4e20d400, "FSUB": 0x4ea0d400, "FMUL": 0x6e20dc00,
	"FMAX": 0x4e20f400, "FMIN": 0x4ea0f400, "FCMGT": 0x6ea0e400, "FRINTN": 0x4e218800,
	"FRECPE": 0x4ea1d800, "FRECPS": 0x4e20fc00, "FRSQRTE": 0x6ea1d800, "FRSQRTS": 0x4ea0fc00,
}

const fmlaByElement = 0x4f801000

// op sets dst from a and b, which are in the manual's order: op("FSUB", d, a, b)
// is d = a − b.
func op(name string, dst vector, a, b operand) {
	for half, d := range dst.halves() {
		n, m := a.halves()[half], b.halves()[half]
		switch name {
		case "AND", "EOR":
			emit("V%s V%d.B16, V%d.B16, V%d.B16", name, m, n, d)
		case "FMLA", "FMLS", "CMTST":
			emit("V%s V%d.S4, V%d.S4, V%d.S4", name, m, n, d)
		default:
			emit("WORD $%#08x // %s V%d.4S, V%d.4S, V%d.4S", encodings[name]|uint32(m<<16|n<<5|d), name, d, n, m)
		}
	}
}

// unary sets dst from a.
func unary(name string, dst, a vector) {
	for half, d := range dst.halves() {
		n := a.halves()[half]
		emit("WORD $%#08x // %s V%d.4S, V%d.4S", encodings[name]|uint32(n<<5|d), name, d, n)
	}
}

// addScaled adds a times a scalar to dst.
func addScaled(dst, a vector, scalar lane) {
	for half, d := range dst.halves() {
		n := a.halves()[half]
		word := fmlaByElement | uint32(scalar.index%2<<21|scalar.register<<16|scalar.index/2<<11|n<<5|d)
		emit("WORD $%#08x // FMLA V%d.4S, V%d.4S, V%d.S[%d]", word, d, n, scalar.register, scalar.index)
	}
}

func (v vector) set(from operand) {
	for half, d := range v.halves() {
		emit("VMOV V%d.B16, V%d.B16", from.halves()[half], d)
	}
}

func (v vector) zero() vector {
	for _, d := range v.halves() {
		emit("VMOVI $0, V%d.B16", d)
	}
	return v
}

// broadcast fills the vector with a field of the routine's argument.
func (v vector) broadcast(name string) vector {
	emit("FMOVS %s, F%d", arg(name), 2*v)
	emit("VDUP V%d.S[0], V%d.S4", 2*v, 2*v+1)
	emit("VDUP V%d.S[0], V%[1]d.S4", 2*v)
	return v
}

// load reads the i-th vector after an address, and store writes it.
func (v vector) load(base register, i int) {
	emit("FLDPQ %d(%s), (F%d, F%d)", i*vectorBytes, base, 2*v, 2*v+1)
}

func (v vector) store(base register, i int) {
	emit("FSTPQ (F%d, F%d), %d(%s)", 2*v, 2*v+1, i*vectorBytes, base)
}

// read and write are load and store that move the address on by a vector.
func (v vector) read(at register) { emit("FLDPQ.P %d(%s), (F%d, F%d)", vectorBytes, at, 2*v, 2*v+1) }

func (v vector) write(at register) { emit("FSTPQ.P (F%d, F%d), %d(%s)", 2*v, 2*v+1, vectorBytes, at) }

// addTo adds the vector to the one that a field of the argument points at, by
// way of spare.
func (v vector) addTo(name string, spare vector) {
	scope(func() {
		at := load(name)
		spare.load(at, 0)
		op("FADD", spare, spare, v)
		spare.store(at, 0)
	})
}
