package filter

import (
	"bytes"
	"errors"
	"testing"
)

func TestRemove(t *testing.T) {
	keys := urls(0, 2000)
	forKinds(t, []Kind{Counting, Tombstone, Cuckoo}, func(t *testing.T, kind Kind) {
		f := filled(t, Config{Kind: kind, Capacity: 2000, Rate: 1e-7}, keys).(Remover)
		for _, key := range keys[:1000] {
			if !f.Remove(key) || f.Remove(key) {
				t.Fatalf("want Remove(%q) to succeed once", key)
			}
		}
		again := loaded(t, saved(t, f))
		wantAll(t, "after removing others", again, keys[1000:])
		if got, info := hits(again, keys[:1000]), again.Info(); got != 0 || info.Keys != 1000 || info.Distinct < 950 || info.Distinct > 1050 {
			t.Errorf("%d removed keys hit, and the filter is %+v; want 0 and 1000 keys", got, info)
		}
		var want error
		if kind == Tombstone {
			want = ErrRemoved
		}
		if err := f.Add(keys[0]); !errors.Is(err, want) || f.Has(keys[0]) != (want == nil) {
			t.Errorf("adding a removed key: got %v, want %v", err, want)
		}
	})
}

func TestCountersSaturate(t *testing.T) {
	others, key := urls(0, 300), []byte("a.test/")
	f := filled(t, Config{Kind: Counting, Capacity: 100, Rate: 0.01}, others).(Remover)
	for range 40 {
		if err := f.Add(key); err != nil || !f.Has(key) {
			t.Fatalf("a counter wrapped around: %v", err)
		}
	}
	for range 40 {
		f.Remove(key)
	}
	wantAll(t, "after removing a saturated key", f, append(others, key))
}

func TestFullCuckooLosesNothing(t *testing.T) {
	keys := urls(0, 2000)
	for seed := range uint64(100) {
		capacity := int(1 + seed*seed%1000)
		f := filled(t, Config{Kind: Cuckoo, Capacity: uint64(capacity), Rate: 0.05, Seed: seed}, keys[:capacity])
		for n := capacity; ; n++ {
			before := saved(t, f)
			if err := f.Add(keys[n]); err != nil {
				if !errors.Is(err, ErrFull) || !bytes.Equal(saved(t, f), before) {
					t.Fatalf("seed %d: got %v, want ErrFull and no change", seed, err)
				}
				wantAll(t, "when full", f, keys[:n])
				break
			}
		}
		if _, err := Union(f, f); !errors.Is(err, ErrFull) {
			t.Fatalf("seed %d: the union of full filters gives %v, want ErrFull", seed, err)
		}
	}
}

func TestCuckooHoldsEightCopies(t *testing.T) {
	key := []byte("a.test/")
	f := filled(t, Config{Kind: Cuckoo, Capacity: 10_000}, [][]byte{key, key, key, key, key, key, key, key})
	if err := f.Add(key); !errors.Is(err, ErrFull) || f.Info().Distinct != 1 {
		t.Errorf("the ninth copy gives %v and %+v, want ErrFull and one distinct key", err, f.Info())
	}
}

func TestMultiLayerDoesNotCombineParts(t *testing.T) {
	var keys [][]byte
	for _, key := range []string{"a/x/1", "b/y/2", "a/a", "x/a/x/a/b/c"} {
		keys = append(keys, []byte(key))
	}
	f := filled(t, Config{Kind: MultiLayer, Capacity: 1000}, keys)
	for _, key := range []string{"a/y/1", "b/x/2", "a/x", "a", "a/x/1/", "x/x", "x/a", "x/a/x/a/b", ""} {
		if f.Has([]byte(key)) {
			t.Errorf("the filter has %q", key)
		}
	}
}

func TestDeduplicatorKeepsItsRateWhileGrowing(t *testing.T) {
	const n, rate = 50_000, 0.01
	d, err := NewDeduplicator(Config{Capacity: 100, Rate: rate})
	if err != nil {
		t.Fatal(err)
	}
	var passed [2]int
	for round := range passed {
		for _, key := range urls(0, n) {
			first, err := d.First(key)
			if err != nil {
				t.Fatal(err)
			}
			if first {
				passed[round]++
			}
		}
	}
	if passed[0] < n*(1-rate) || passed[1] != 0 {
		t.Errorf("%d new keys and %d repeats passed, want at least %g and 0", passed[0], passed[1], n*(1-rate))
	}
}
