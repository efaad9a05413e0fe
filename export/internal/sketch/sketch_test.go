package sketch

import (
	"bytes"
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestNoKeyIsLostInStorage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keys := rapid.SliceOf(rapid.String()).Draw(t, "keys")
		set := New(keys, rapid.Uint8Range(0, maxPrecision).Draw(t, "precision"))
		read, err := Decode(set.Encode())
		if err != nil {
			t.Fatal(err)
		}
		for _, key := range keys {
			if !read.Has(key) {
				t.Fatalf("%q is lost", key)
			}
		}
	})
}

func TestRateAndSize(t *testing.T) {
	const count, probes, precision = 20_000, 200_000, 8
	keys := make([]string, count)
	for i := range keys {
		keys[i] = "in" + strconv.Itoa(i)
	}
	set, hits := New(keys, precision), 0.0
	for i := range probes {
		if set.Has("out" + strconv.Itoa(i)) {
			hits++
		}
	}
	if want := set.Rate() * probes; math.Abs(hits-want) > 4*math.Sqrt(want) || set.Rate() > 1.0/(1<<precision) {
		t.Errorf("got %v false hits, want about %v, at a stated rate of %v", hits, want, set.Rate())
	}
	if bits := 8 * float64(len(set.Encode())) / count; bits > precision+1.6 {
		t.Errorf("a key takes %.2f bits", bits)
	}
}

func FuzzDecode(f *testing.F) {
	set := New([]string{"a", "b", "c"}, 5)
	f.Add(set.Encode())
	f.Add([]byte{0, 255, 255, 255, 255, 255, 255, 255, 255, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := Decode(data)
		if err != nil {
			return
		}
		// Only the padding of the last byte may differ.
		if again := set.Encode(); len(again) != len(data) || !bytes.Equal(again[:len(data)-1], data[:len(data)-1]) {
			t.Errorf("read %x, wrote %x", data, again)
		}
	})
}
