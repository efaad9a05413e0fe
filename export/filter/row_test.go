package filter

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

// On a processor that has them, test and testAll are vector routines.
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
				found := [4]bool{true, !want, false, !want}
				testAll(found[:], []lookup{{&row{}, hash}, {&r, hash}, {&own, hash}}, probes)
				if wantAll := [4]bool{false, want, true, !want}; found != wantAll {
					t.Fatalf("%d probes, bit %d clear: a group leaves %v, want %v", probes, at, found, wantAll)
				}
			}
		}
	}
}

// Assembly hashes some lengths of key itself, and must agree with the library.
func TestKeysOfEveryLengthFindTheirRow(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	keys := make([][]byte, 300)
	for i, length := range random.Perm(len(keys)) {
		for range length {
			keys[i] = append(keys[i], byte(random.Uint32()))
		}
	}
	for _, cfg := range []Config{{}, {Seed: 1, Rate: 0.01}, {Seed: random.Uint64(), Rate: 1e-9}, {Hash: XXHash}} {
		cfg.Capacity = 500
		whole := filled(t, cfg, keys[:len(keys)/2])
		folded, err := Fold(whole)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []*TunedFilter{whole.(*TunedFilter), folded.(*TunedFilter)} {
			lookups := make([]lookup, len(keys))
			f.locate(lookups, keys)
			for i, key := range keys {
				hash := f.sum(key)
				if want := (lookup{f.row(hash), hash}); lookups[i] != want {
					t.Errorf("%+v, %d bytes: got %v, want %v", cfg, len(key), lookups[i], want)
				}
				if got, want := f.Has(key), f.row(hash).testPortable(hash, f.probes); got != want {
					t.Errorf("%+v, %d bytes: Has = %v, want %v", cfg, len(key), got, want)
				}
			}
		}
	}
}
