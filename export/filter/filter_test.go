package filter

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// tester is what *testing.T and *rapid.T share.
type tester interface {
	Helper()
	Fatal(args ...any)
	Fatalf(format string, args ...any)
}

// urls returns the keys numbered from up to but not including to.
func urls(from, to int) [][]byte {
	keys := make([][]byte, 0, to-from)
	for i := from; i < to; i++ {
		keys = append(keys, []byte("site"+strconv.Itoa(i%97)+".example.com/a/"+strconv.Itoa(i)))
	}
	return keys
}

func filled(t tester, cfg Config, keys [][]byte) Filter {
	t.Helper()
	f, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range keys {
		if err := f.Add(key); err != nil {
			t.Fatalf("%+v: Add(%q): %v", cfg, key, err)
		}
	}
	return f
}

func saved(t tester, f Filter) []byte {
	t.Helper()
	var file bytes.Buffer
	if n, err := f.WriteTo(&file); err != nil || n != int64(file.Len()) {
		t.Fatalf("WriteTo = %d, %v; want %d, nil", n, err, file.Len())
	}
	return file.Bytes()
}

func loaded(t tester, file []byte) Filter {
	t.Helper()
	f, err := Read(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func hits(f Filter, keys [][]byte) (n int) {
	for _, key := range keys {
		if f.Has(key) {
			n++
		}
	}
	return n
}

func wantAll(t tester, when string, f Filter, keys [][]byte) {
	t.Helper()
	if got := hits(f, keys); got != len(keys) {
		t.Fatalf("%s: the %s filter has %d of its %d keys", when, f.Info().Kind, got, len(keys))
	}
}

func wantError(t tester, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

func forKinds(t *testing.T, kinds []Kind, test func(*testing.T, Kind)) {
	for _, kind := range kinds {
		t.Run(string(kind), func(t *testing.T) { test(t, kind) })
	}
}

func TestNoFalseNegatives(t *testing.T) {
	key := rapid.OneOf(rapid.SliceOfN(rapid.Byte(), 0, 300), rapid.SliceOfN(rapid.SampledFrom([]byte("ab/")), 0, 9))
	forKinds(t, kinds, func(t *testing.T, kind Kind) {
		rapid.Check(t, func(t *rapid.T) {
			keys := rapid.SliceOfNDistinct(key, 0, 60, func(k []byte) string { return string(k) }).Draw(t, "keys")
			cfg := Config{
				Kind:     kind,
				Hash:     rapid.SampledFrom(Hashes()).Draw(t, "hash"),
				Capacity: rapid.Uint64Range(0, 3000).Draw(t, "capacity"),
				Rate:     math.Pow(10, rapid.Float64Range(-12, -0.5).Draw(t, "exponent")),
				Seed:     rapid.Uint64().Draw(t, "seed"),
			}
			if kind == Cuckoo {
				// It is the one kind that can run out of room.
				cfg.Hash, cfg.Capacity = XXH3, cfg.Capacity+60
			}
			cut := rapid.IntRange(0, len(keys)).Draw(t, "cut")
			whole := filled(t, cfg, keys)
			wantAll(t, "after Add", whole, keys)
			wantAll(t, "after Read", loaded(t, saved(t, whole)), keys)
			union, err := Union(filled(t, cfg, keys[cut:]), filled(t, cfg, keys[:cut]))
			if err != nil {
				t.Fatal(err)
			}
			wantAll(t, "after Union", union, keys)
			if kind != Cuckoo && !bytes.Equal(saved(t, union), saved(t, whole)) {
				t.Fatal("the union of two parts differs from the filter of the whole")
			}
			for f, err := Fold(whole); err == nil; f, err = Fold(f) {
				wantAll(t, "after Fold and Read", loaded(t, saved(t, f)), keys)
			}
		})
	})
}

func TestMeasuredRateMatchesEstimateAndTheory(t *testing.T) {
	const n = 20_000
	keys, strangers := urls(0, n), urls(n, 6*n)
	forKinds(t, kinds, func(t *testing.T, kind Kind) {
		f := filled(t, Config{Kind: kind, Capacity: n, Rate: 0.02}, keys)
		info := f.Info()
		theory, err := PredictRate(f, n)
		if err != nil {
			t.Fatal(err)
		}
		measured := float64(hits(f, strangers)) / float64(len(strangers))
		if kind == MultiLayer {
			// Its rate is for strangers made of known parts.
			strangers := urls(0, n)
			for i, key := range strangers {
				strangers[i] = fmt.Appendf(nil, "site%d%s", (i+1)%97, key[bytes.IndexByte(key, '.'):])
			}
			measured = float64(hits(f, strangers)) / n
		}
		if math.Abs(info.Rate/measured-1) > 0.12 || math.Abs(theory/measured-1) > 0.12 {
			t.Errorf("measured %.4f, estimated %.4f, theory %.4f; want all within 12%%", measured, info.Rate, theory)
		}
		if kind != Paper && theory > 0.02 {
			t.Errorf("theory gives %g, want at most the 0.02 asked for", theory)
		}
		if info.Keys != n || math.Abs(float64(info.Distinct)/n-1) > 0.02 {
			t.Errorf("got %d keys, about %d distinct; want %d", info.Keys, info.Distinct, n)
		}
	})
}

// The sizes are those of the paper's Table 2, for 10 million keys at 0.001.
func TestSizesOfThePaper(t *testing.T) {
	for kind, want := range map[Kind]float64{Paper: 17.37, Classic: 17.14, Counting: 68.56} {
		_, words, err := Config{Kind: kind, Capacity: 10_000_000, Rate: 0.001}.plan()
		if got := float64(8*words) / (1 << 20); err != nil || math.Abs(got-want) > 0.005 {
			t.Errorf("%s: got %.3f MiB, %v; want %.2f", kind, got, err, want)
		}
	}
	if got, want := planPaper(10_000_000, 0.001), (shape{rows: 1531, columns: 1487, probes: 5}); got != want {
		t.Errorf("got shape %+v, want %+v", got, want)
	}
	for capacity := uint64(5000); capacity < 30_000; capacity += 100 {
		if s := planPaper(capacity, 0.001); s.rows == s.columns || s.rows == paperCellBits || s.columns == paperCellBits {
			t.Errorf("%d keys: the sides %d, %d and %d must differ", capacity, s.rows, s.columns, paperCellBits)
		}
	}
}

func TestBuild(t *testing.T) {
	forKinds(t, kinds, func(t *testing.T, kind Kind) {
		build := func(keys ...string) Filter {
			f, err := Build(Config{Kind: kind}, keys)
			if err != nil {
				t.Fatal(err)
			}
			return f
		}
		if empty := build(); hits(empty, urls(0, 100)) > 0 || empty.Has(nil) || empty.Info().Rate != 0 || empty.Info().Distinct != 0 {
			t.Errorf("an empty filter has keys: %+v", empty.Info())
		}
		one := build("a.test/")
		if info := one.Info(); !one.Has([]byte("a.test/")) || info.Keys != 1 || info.Distinct != 1 {
			t.Errorf("a filter of one key is %+v", info)
		}
		if !bytes.Equal(saved(t, build(slices.Repeat([]string{"a.test/"}, 100)...)), saved(t, one)) {
			t.Error("100 copies of a key give another file than one does")
		}
		if !bytes.Equal(saved(t, build("a", "b", "c")), saved(t, build("c", "a", "b"))) {
			t.Error("the order of the keys changes the file")
		}
	})
}

func TestPastCapacity(t *testing.T) {
	keys := urls(0, 5000)
	forKinds(t, slices.DeleteFunc(Kinds(), func(k Kind) bool { return k == Cuckoo }), func(t *testing.T, kind Kind) {
		f := filled(t, Config{Kind: kind, Capacity: 10, Rate: 0.01}, keys)
		wantAll(t, "past capacity", f, keys)
		theory, _ := PredictRate(f, 5000)
		if info := f.Info(); !(info.Rate > 0.99 && info.Rate <= 1 && theory > 0.99) || info.Distinct < 10 {
			t.Errorf("a swamped filter reports %+v and a theory of %g", info, theory)
		}
	})
}

func TestConfigErrors(t *testing.T) {
	for _, test := range []struct {
		cfg  Config
		want string
	}{
		{Config{Kind: "ribbon"}, `unknown filter kind "ribbon"`},
		{Config{Hash: "md5"}, `unknown hash "md5"`},
		{Config{Rate: 1}, "out of range"},
		{Config{Rate: -0.1}, "out of range"},
		{Config{Rate: 1e-300}, "out of range"},
		{Config{Rate: math.NaN()}, "out of range"},
		{Config{Capacity: 1e9, Rate: 1e-12}, "a 64-bit hash cannot tell"},
		{Config{Kind: Paper, Capacity: 4e8, Rate: 0.001}, "the 32-bit hash murmur2 cannot reach past 2^32 bits"},
	} {
		_, err := New(test.cfg)
		wantError(t, err, test.want)
	}
	for _, kind := range kinds {
		for _, capacity := range []uint64{1e10, math.MaxUint64} {
			if _, err := New(Config{Kind: kind, Capacity: capacity}); !errors.Is(err, errTooLarge) {
				t.Errorf("%s for %d keys: got %v, want %v", kind, capacity, err, errTooLarge)
			}
		}
		wantAll(t, "at a rate near 1", filled(t, Config{Kind: kind, Capacity: 100, Rate: 0.999}, urls(0, 100)), urls(0, 100))
		wantAll(t, "at the lowest rate", filled(t, Config{Kind: kind, Capacity: 100, Rate: minRate}, urls(0, 100)), urls(0, 100))
	}
	_, err := NewTuned(Config{Kind: Paper})
	wantError(t, err, "use New")
}
