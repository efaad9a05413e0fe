package filter

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"
	"testing/iotest"
)

var update = flag.Bool("update", false, "write the fixture of the current format version")

// fixture holds one filter of each kind and then a tuned one for each hash,
// all with the same 40 keys.
const fixture = "testdata/version1.filters"

func fixtureFilters(t tester) (files [][]byte) {
	for _, kind := range kinds {
		files = append(files, saved(t, filled(t, Config{Kind: kind, Capacity: 40, Rate: 0.001, Seed: 7}, urls(0, 40))))
	}
	for _, hash := range Hashes() {
		files = append(files, saved(t, filled(t, Config{Hash: hash, Capacity: 40, Rate: 0.001, Seed: 7}, urls(0, 40))))
	}
	return files
}

func TestFixture(t *testing.T) {
	now := bytes.Join(fixtureFilters(t), nil)
	if *update {
		if err := os.WriteFile(fixture, now, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(fixture)
	if err != nil {
		t.Fatal(err)
	}
	for r := bytes.NewReader(stored); r.Len() > 0; {
		f, err := Read(r)
		if err != nil {
			t.Fatal(err)
		}
		wantAll(t, "in the fixture", f, urls(0, 40))
	}
	if !bytes.Equal(now, stored) {
		t.Error("the same keys no longer give the fixture's bytes")
	}
}

// resealed returns a file with its checksum made right.
func resealed(file []byte) []byte {
	body := slices.Clone(file[:max(0, len(file)-4)])
	return binary.LittleEndian.AppendUint32(body, crc32.Checksum(body, castagnoli))
}

func TestReadRefusesDamage(t *testing.T) {
	for _, file := range fixtureFilters(t)[:len(kinds)] {
		for at := range file {
			flipped := slices.Clone(file)
			flipped[at] ^= 1 << (at % 8)
			if _, err := Read(bytes.NewReader(flipped)); err == nil {
				t.Fatalf("a flipped bit in byte %d goes unnoticed", at)
			}
			if _, err := Read(bytes.NewReader(file[:at])); !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, errNotFilter) {
				t.Fatalf("a file cut at byte %d gives %v", at, err)
			}
		}
	}
}

func TestReadNamesTheCause(t *testing.T) {
	file := saved(t, filled(t, Config{}, nil))
	for want, at := range map[string]int{"not a deepBF filter": 0, "format version 200": 8, "kind 200": 12, "hash 200": 13, "200 probes": 14, "200 folds": 15} {
		changed := slices.Clone(file)
		changed[at] = 200
		_, err := Read(bytes.NewReader(resealed(changed)))
		wantError(t, err, want)
	}
	if _, err := Read(iotest.ErrReader(os.ErrPermission)); !errors.Is(err, os.ErrPermission) {
		t.Errorf("got %v, want the reader's error", err)
	}
}

func TestReadDoesNotTrustTheHeader(t *testing.T) {
	file := saved(t, filled(t, Config{Capacity: 100_000}, nil))
	binary.LittleEndian.PutUint64(file[16:], 1<<30/lineBytes/2) // rows for half a GiB
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(bytes.NewReader(file))
	runtime.ReadMemStats(&after)
	wantError(t, err, "cut short")
	if got, limit := after.TotalAlloc-before.TotalAlloc, uint64(2*trustFactor*len(file)); got > limit {
		t.Errorf("reading %d bytes allocated %d, want at most %d", len(file), got, limit)
	}
}

// FuzzRead mends the checksum, so that the fuzzer reaches what lies behind it.
func FuzzRead(f *testing.F) {
	for _, file := range fixtureFilters(f) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = resealed(data)
		read, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		if !bytes.HasPrefix(data, saved(t, read)) {
			t.Fatal("the filter saves to other bytes than it came from")
		}
		theory, _ := PredictRate(read, 100)
		if info := read.Info(); !(info.Rate >= 0 && info.Rate <= 1 && info.Fill <= 1) || math.IsNaN(theory) {
			t.Fatalf("got %+v and a theory of %g", info, theory)
		}
		key := urls(0, 1)
		if read.Add(key[0]) != nil {
			return
		}
		wantAll(t, "after Add", read, key)
		if union, err := Union(read, read); err == nil {
			wantAll(t, "after Union", union, key)
		}
		if folded, err := Fold(read); err == nil && read.Info().Kind != Tombstone {
			wantAll(t, "after Fold", folded, key)
		}
		if remover, ok := read.(Remover); ok && !remover.Remove(key[0]) {
			t.Fatal("Remove does not find the key")
		}
	})
}
