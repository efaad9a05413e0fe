package detect

import (
	"math"

	"golang.org/x/sys/unix"
)

// systemMemory returns the machine's memory.
func systemMemory() uint64 {
	if size, err := unix.SysctlUint64("hw.memsize"); err == nil {
		return size
	}
	return math.MaxInt
}
