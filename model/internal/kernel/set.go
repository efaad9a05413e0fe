package kernel

import "unsafe"

// Set is the kernels for one instruction set.
type Set struct {
	Name string
	// Lanes is the number of float32s in a vector.
	Lanes int
	// Vectors is the width of the widest Product.
	Vectors int
	asm     *routines // nil for plain Go
}

// routines is the assembly of a Set. Their arguments' strides count bytes, and
// no count may be 0.
type routines struct {
	tiles           [][]func(tileArgs)         // by vectors-1, then rows-1
	max, sum        [unrolled + 1]poolRoutines // by the window's side; 0 takes any
	moments, affine func(columnArgs)
	adam            func(adamArgs)
	wave, unwave    func(waveArgs)
	transpose       func(transposeArgs)
	mask            func(maskArgs)
	gather, scatter [lookupVectors]func(lookupArgs) // by vectors-1
	spin            func(spinArgs)
}

const (
	maxLanes   = 16
	maxVectors = 4
	floatBytes = 4
)

var available = append(vectorSets(), &Set{Name: "go", Lanes: 8, Vectors: maxVectors})

// Available returns the sets that this processor runs, the fastest first.
func Available() []*Set { return available }

// Best returns the fastest set that this processor runs.
func Best() *Set { return available[0] }

// Pad rounds n up to whole vectors.
func (s *Set) Pad(n int) int { return (n + s.Lanes - 1) / s.Lanes * s.Lanes }

// Floats returns n zeros that start on a cache line.
func Floats(n int) []float32 {
	const line = maxLanes * floatBytes
	floats := make([]float32, n+maxLanes)
	skip := int(-uintptr(unsafe.Pointer(&floats[0])) % line / floatBytes)
	return floats[skip : skip+n : skip+n]
}

type spinArgs struct{ n int }

// Spin keeps the core's multiply-add units full for some milliseconds and returns
// the floating-point operations done, which is 0 for plain Go.
func (s *Set) Spin() float64 {
	const rounds, chains = 1 << 20, 12
	if s.asm == nil {
		return 0
	}
	s.asm.spin(spinArgs{rounds})
	return float64(2*s.Lanes) * rounds * chains
}

// reach returns the address of values[0] once values[last] is known to exist.
func reach[T any](values []T, last int) *T {
	_ = values[last]
	return &values[0]
}
