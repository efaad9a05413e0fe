// Package kernel holds the inner loops of training and inference, in AVX-512,
// AVX2, NEON and plain Go. The plain Go twin of each routine is its definition;
// the assembly differs from it only in rounding. The build tag noasm, like any
// architecture but amd64 and arm64, leaves only the twins.
//
// Every method checks its slices against the offsets it is about to use, and
// panics as an index out of range would. Strides and offsets count float32s.
package kernel

//go:generate go run -C generate . -out ../routines_amd64.s
//go:generate go run -C generate ./neon
