//go:build !noasm

package filter

import (
	"github.com/zeebo/xxh3"
	"golang.org/x/sys/cpu"
)

// A lookup mostly waits for its row. The fewer instructions it has, the more of
// the following lookups the processor can start meanwhile, and testVector has
// about twenty for any number of probes.

// probeLanes[n] marks the byte lanes of the first n probes: seven of each eight.
// It is zero where testVector cannot be used.
var probeLanes = func() (lanes [256]uint64) {
	if cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		for i := range rowCells * drawPositions {
			lanes[i+1] = lanes[i] | 1<<(i/drawPositions*8+i%drawPositions)
		}
	}
	return lanes
}()

// test reports whether all of a key's bits are set.
func (r *row) test(hash uint64, probes uint8) bool {
	if lanes := probeLanes[probes]; lanes != 0 {
		return testVector(r, hash, lanes)
	}
	return r.testPortable(hash, probes)
}

// has spells out sum and test for the usual filter, which saves two calls.
func (f *TunedFilter) has(key []byte) bool {
	lanes := probeLanes[f.probes]
	if lanes == 0 || f.hash.name != XXH3 {
		return f.hasPortable(key)
	}
	hash := xxh3.HashSeed(key, f.config.Seed)
	return testVector(f.row(hash), hash, lanes)
}

// testVector is
//
//	for lane := range 64 {
//		at := mix(hash+uint64(lane/8+1)*golden) >> (lane % 8 * 9) % 512
//		if lanes>>lane&1 == 1 && r[at/64]>>(at%64)&1 == 0 {
//			return false
//		}
//	}
//	return true
//
// It reads the row with one load. Bits are only ever set, so a load that
// overlaps an insert still sees every key whose insert has returned.
//
//go:noescape
func testVector(r *row, hash, lanes uint64) bool
