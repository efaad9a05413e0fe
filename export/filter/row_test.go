package filter

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

// On a processor that has it, test is the vector routine.
func TestRowTestsExactlyTheBitsThatSetSets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for probes := uint8(1); probes <= maxProbes; probes++ {
		for range 3 {
			var own row
			hash := random.Uint64()
			if !own.set(hash, probes) || own.set(hash, probes) {
				t.Fatalf("%d probes: want set to report a change the first time only", probes)
			}
			for at := range rowBits {
				var r row
				for i := range r {
					r[i] = ^uint64(0)
				}
				r[at/64] = bits.RotateLeft64(^uint64(1), at)
				want := own[at/64]>>(at%64)&1 == 0
				if fast, portable := r.test(hash, probes), r.testPortable(hash, probes); fast != want || portable != want {
					t.Fatalf("%d probes, bit %d clear: got %v and %v, want %v", probes, at, fast, portable, want)
				}
			}
		}
	}
}
