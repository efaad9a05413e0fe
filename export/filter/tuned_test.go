package filter

import (
	"bytes"
	"math"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
)

// Info's rate is exact, as TestMeasuredRateMatchesEstimateAndTheory shows, so
// it can stand in for the 10¹¹ lookups that a rate of 1e-9 would take.
func TestTunedKeepsItsRateAtEverySize(t *testing.T) {
	keys := urls(0, 30_000)
	for _, rate := range []float64{0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9} {
		for n := 1; n <= len(keys); n += 1 + n {
			h, words, err := Config{Capacity: uint64(n), Rate: rate}.plan()
			if err != nil {
				t.Fatal(err)
			}
			for seed := range uint64(min(20, 1+10_000/n)) {
				h.config.Seed = seed
				f := TunedFilter{newTable(h, allocate(words))}
				f.AddBatch(keys[:n])
				if got := f.Info().Rate; got > rate {
					t.Errorf("%d keys with seed %d have a rate of %g, want at most %g", n, seed, got, rate)
				}
			}
		}
	}
}

// Sixteen probes take three draws, which must be independent for the estimate to hold.
func TestTunedEstimateHoldsOverSeveralDraws(t *testing.T) {
	f := filled(t, Config{Capacity: 10_000, Rate: 2e-6}, urls(0, 40_000))
	measured := float64(hits(f, urls(40_000, 240_000))) / 200_000
	if info := f.Info(); info.Probes != 16 || math.Abs(info.Rate/measured-1) > 0.1 {
		t.Errorf("%d probes: estimated %g, measured %g", info.Probes, info.Rate, measured)
	}
}

func TestMillionKeysFitInTwoMegabytes(t *testing.T) {
	const n = 1_000_000
	f, err := NewTuned(Config{Capacity: n, Rate: 0.001})
	if err != nil {
		t.Fatal(err)
	}
	falsePositives := 0
	for from := 0; from < 2*n; from += 10_000 {
		if keys := urls(from, from+10_000); from < n {
			f.AddBatch(keys)
		} else {
			falsePositives += hits(f, keys)
		}
	}
	if size := len(saved(t, f)); size >= 2_000_000 || falsePositives > n/1000 {
		t.Errorf("got %d bytes and %d false positives, want under 2,000,000 and at most 1,000", size, falsePositives)
	}
}

func TestBatchesAgreeWithSingleKeys(t *testing.T) {
	for i, n := range []int{0, 1, groupKeys, 2 * groupKeys, 3*groupKeys + 7, 5*groupKeys - 1} {
		cfg := Config{Capacity: 100, Rate: 0.2, Seed: 5, Hash: []Hash{XXH3, Murmur2}[i%2]}
		f := filled(t, cfg, nil).(*TunedFilter)
		f.AddBatch(urls(0, n))
		if !bytes.Equal(saved(t, f), saved(t, filled(t, cfg, urls(0, n)))) {
			t.Errorf("AddBatch of %d keys differs from Add", n)
		}
		queries, found := append(urls(0, 3*n), nil), make([]bool, 3*n+1)
		f.HasBatch(found, queries)
		for i, key := range queries {
			if found[i] != f.Has(key) {
				t.Errorf("HasBatch says %v of %q, and Has does not", found[i], key)
			}
		}
	}
}

func TestTunedAllocatesNothing(t *testing.T) {
	f := filled(t, Config{Capacity: 1000, Seed: 1}, nil).(*TunedFilter)
	if address := uintptr(unsafe.Pointer(&f.cells[0])); address%lineBytes != 0 {
		t.Errorf("the table starts at %#x, inside a cache line", address)
	}
	got := testing.AllocsPerRun(10, func() {
		var key [400]byte
		var found [2]bool
		keys := [][]byte{key[:30], key[:]}
		f.AddBatch(keys)
		f.HasBatch(found[:], keys)
		if f.Add(key[:5]) != nil || !f.Has(key[:5]) || f.AddIfNew(key[:5]) {
			t.Error("the filter lost a key")
		}
	})
	if got != 0 {
		t.Errorf("got %g allocations, want 0", got)
	}
}

func TestConcurrentInsertsAndSnapshots(t *testing.T) {
	const writers, each = 4, 3000
	keys := urls(0, writers*each)
	forKinds(t, []Kind{Tuned, Paper, Classic, Tombstone, MultiLayer}, func(t *testing.T, kind Kind) {
		cfg := Config{Kind: kind, Capacity: writers * each}
		f := filled(t, cfg, nil)
		var added [writers]atomic.Int64
		var group sync.WaitGroup
		for w := range writers {
			group.Go(func() {
				for _, key := range keys[w*each:][:each] {
					if f.Add(key) != nil || !f.Has(key) {
						t.Errorf("lost %q", key)
					}
					added[w].Add(1)
				}
			})
		}
		for i := range 2 * writers {
			before := keys[i%writers*each:][:added[i%writers].Load()]
			wantAll(t, "in a snapshot", loaded(t, saved(t, f)), before)
			wantAll(t, "during inserts", f, before)
			if got := f.Info().Keys; got < uint64(len(before)) {
				t.Errorf("Info counts %d keys, want at least %d", got, len(before))
			}
		}
		group.Wait()
		if !bytes.Equal(saved(t, f), saved(t, filled(t, cfg, keys))) {
			t.Error("concurrent inserts give another file than inserts in order")
		}
	})
}
