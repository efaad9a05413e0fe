//go:build !noasm

package filter

import "golang.org/x/sys/cpu"

// A lookup mostly waits for its row. The fewer instructions it has, the more of
// the following lookups the processor can start meanwhile. testAVX512 has about
// twenty for any number of probes, and testAVX2 about sixty for every fourteen.
//
// Both read the row with plain loads. Bits are only ever set, so a load that
// overlaps an insert still sees every key whose insert has returned.

// probeLanes[n] marks the byte lanes of the first n probes: seven of each eight.
// It is zero where testAVX512 cannot be used.
var probeLanes = func() (lanes [256]uint64) {
	if cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		for i := range rowCells * drawPositions {
			lanes[i+1] = lanes[i] | 1<<(i/drawPositions*8+i%drawPositions)
		}
	}
	return lanes
}()

// stepProbes is how many probes AVX2 tests at once.
const stepProbes = 2 * drawPositions

// stepMasks[n] marks the byte lanes of a step's first n probes.
var stepMasks = func() (masks [stepProbes + 1][16]byte) {
	for i := range stepProbes {
		masks[i+1] = masks[i]
		masks[i+1][i/drawPositions*8+i%drawPositions] = 0xff
	}
	return masks
}()

// test reports whether all of a key's bits are set.
func (r *row) test(hash uint64, probes uint8) bool {
	if lanes := probeLanes[probes]; lanes != 0 {
		return testAVX512(r, hash, lanes)
	}
	if cpu.X86.HasAVX2 {
		return testAVX2(r, hash, probes)
	}
	return r.testPortable(hash, probes)
}

func (f *TunedFilter) has(key []byte) bool { return hasAVX2(f.table, key) }

// locate is locateEach, with each run of ordinary keys in one call.
func (f *TunedFilter) locate(lookups []lookup, keys [][]byte) {
	keys = keys[:len(lookups)]
	for i := 0; i < len(lookups); i++ {
		if i += locateAVX2(f.table, lookups[i:], keys[i:]); i < len(lookups) {
			f.locateEach(lookups[i:i+1], keys[i:])
		}
	}
}

// testAll is testEach for one lookup or more, and a found that is long enough.
func testAll(found []bool, lookups []lookup, probes uint8) {
	if cpu.X86.HasAVX2 && probes <= stepProbes {
		testAllAVX2(&found[0], lookups, probes)
	} else {
		testEach(found, lookups, probes)
	}
}

// testAVX512 is
//
//	for lane := range 64 {
//		at := mix(hash+uint64(lane/8+1)*golden) >> (lane % 8 * 9) % 512
//		if lanes>>lane&1 == 1 && r[at/64]>>(at%64)&1 == 0 {
//			return false
//		}
//	}
//	return true
//
//go:noescape
func testAVX512(r *row, hash, lanes uint64) bool

// testAVX2 is testPortable with no branch on the row's bits.
//
//go:noescape
func testAVX2(r *row, hash uint64, probes uint8) bool

// hasAVX2 is hasAnyKey in one piece. On any processor, it hands that function
// the keys that are not for the table's fastPath.
//
//go:noescape
func hasAVX2(t *table, key []byte) bool

// locateAVX2 is locateEach up to the first key that is not for the table's
// fastPath, and returns how many it did.
//
//go:noescape
func locateAVX2(t *table, lookups []lookup, keys [][]byte) (done int)

// testAllAVX2 is testAll for at most stepProbes probes.
//
//go:noescape
func testAllAVX2(found *bool, lookups []lookup, probes uint8)

// prefetch asks memory for the rows of lookups and for both ends of each key,
// and does not wait for them.
//
//go:noescape
func prefetch(lookups []lookup, keys [][]byte)
