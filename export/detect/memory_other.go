//go:build !linux && !darwin

package detect

import "math"

// systemMemory knows only the size of the address space here.
func systemMemory() uint64 { return math.MaxInt }
