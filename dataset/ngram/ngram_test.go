package ngram

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// lists returns examples in which hosts and paths both tell the class.
func lists(n int, seed uint64) []Example {
	random := rand.New(rand.NewPCG(seed, 0))
	words := [2][]string{{"garden", "river", "journal", "museum", "bakery"}, {"verify", "secure", "wallet", "signin", "acmebank"}}
	examples := make([]Example, n)
	for i := range examples {
		word := func() string { return words[i%2][random.IntN(5)] }
		site := fmt.Sprintf("%s-%s%d.test", word(), word(), random.IntN(1e6))
		examples[i] = Example{Key: site + "/" + word() + "/" + word(), Site: site, Malicious: i%2 == 1}
	}
	return examples
}

func mustFit(t testing.TB, examples []Example, popular ...string) (*Model, [][2]float32) {
	t.Helper()
	m, outOfFold, err := Fit(t.Context(), examples, 1, popular...)
	if err != nil {
		t.Fatal(err)
	}
	return m, outOfFold
}

func mustMarshal(t testing.TB, m *Model) []byte {
	t.Helper()
	data, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestNewSitesScoreOnTheOutOfFoldScale(t *testing.T) {
	m, outOfFold := mustFit(t, lists(600, 1))
	var held, fresh [2]float64
	for i, e := range lists(600, 2) {
		host, path := m.Score(e.Key)
		for half, score := range [2]float32{host, path} {
			if score > 0 != e.Malicious {
				t.Errorf("%s: score %d is %v, and malicious is %v", e.Key, half, score, e.Malicious)
			}
			fresh[half] += math.Abs(float64(score))
			held[half] += math.Abs(float64(outOfFold[i][half]))
		}
	}
	for half := range held {
		if ratio := fresh[half] / held[half]; ratio < 0.95 || ratio > 1.05 {
			t.Errorf("score %d of new sites is %.3f times the out-of-fold one, want about 1", half, ratio)
		}
	}
}

func TestOutOfFoldScoresIgnoreTheSitesOwnLabels(t *testing.T) {
	examples := lists(200, 1)
	examples[1].Key, examples[1].Site = "shop."+examples[0].Key, examples[0].Site
	_, before := mustFit(t, examples)
	examples[0].Malicious, examples[1].Malicious = true, false
	_, after := mustFit(t, examples)
	if !slices.Equal(before[:2], after[:2]) {
		t.Errorf("a site's labels moved its own scores from %v to %v", before[:2], after[:2])
	}
	if slices.Equal(before, after) {
		t.Error("a site's labels moved no other site's scores")
	}
}

func TestPopularSiteIsNotBlamedForItsImitators(t *testing.T) {
	examples, popular := lists(400, 1), []string{"acmebank.test"}
	for i := 0; i < 80; i += 2 {
		popular = append(popular, examples[i].Site)
	}
	m, _ := mustFit(t, examples, popular...)
	owner, _ := m.Score("acmebank.test/")
	imitator, _ := m.Score("acmebank7.test/")
	if owner >= 0 || imitator <= 0 {
		t.Errorf("the owner scores %v and the imitator %v, want them either side of 0", owner, imitator)
	}
}

func TestWeightsDecideBetweenConflictingLabels(t *testing.T) {
	for _, heavy := range []bool{false, true} {
		m, _ := mustFit(t, []Example{
			{Key: "a.test/x", Site: "a.test", Malicious: heavy, Weight: 5 * benignCost},
			{Key: "a.test/x", Site: "a.test", Malicious: !heavy},
		})
		if host, _ := m.Score("a.test/x"); host > 0 != heavy {
			t.Errorf("got %v where the heavier example has malicious = %v", host, heavy)
		}
	}
}

func TestFitIsDeterministic(t *testing.T) {
	first, _ := mustFit(t, lists(100, 1), "a.test", "b.test")
	second, _ := mustFit(t, lists(100, 1), "b.test", "a.test")
	if !bytes.Equal(mustMarshal(t, first), mustMarshal(t, second)) {
		t.Error("two fits differ")
	}
}

func TestFitRefuses(t *testing.T) {
	for _, examples := range [][]Example{nil, {{Key: "a.test/", Weight: -1}}, {{Key: "a.test/", Weight: float32(math.NaN())}}} {
		if _, _, err := Fit(t.Context(), examples, 1); err == nil {
			t.Errorf("%v: got no error", examples)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Fit(ctx, lists(10, 1), 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestSuffix(t *testing.T) {
	d := newDomains([]Example{{Site: "example.co.uk"}, {Site: "example.github.io"}, {Site: "192.0.2.1"}}, []string{"pages.dev"})
	for host, want := range map[string]string{
		"a.b.example.com":     "com false",
		"a.example.co.uk":     "co.uk false",
		"a.example.github.io": "github.io true",
		"github.io":           "io false",
		"example.pages.dev":   "pages.dev true",
		"example.weebly.com":  "weebly.com true",
		"localhost":           "localhost false",
	} {
		if suffix, platform := d.suffix(host); fmt.Sprint(suffix, " ", platform) != want {
			t.Errorf("%s: got %s %v, want %s", host, suffix, platform, want)
		}
	}
}

func TestAbridge(t *testing.T) {
	for path, want := range map[string]string{
		"wiki/%D0%9C%D0%B8%D1%80_2": "wiki/\x80_2",
		"a%20b%C3":                  "a%20b\x80",
		"a%C":                       "a%C",
		strings.Repeat("x", 200):    strings.Repeat("x", maxPath),
	} {
		var buffer [maxPath]byte
		if got := string(buffer[:shortenPath(&buffer, path)]); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

// seal mends the checksum of an edited model.
func seal(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-crc32.Size, 0)])
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func TestUnmarshalRefuses(t *testing.T) {
	m, _ := mustFit(t, lists(20, 1), "a.test", "b.test")
	good := mustMarshal(t, m)
	with := func(at int, replacement ...byte) []byte {
		data := slices.Clone(good)
		copy(data[at:], replacement)
		return data
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":          {nil, "not n-gram weights"},
		"another file":   {with(0, 'P', 'K'), "not n-gram weights"},
		"newer":          {with(4, formatVersion+1), "upgrade deepbf"},
		"truncated":      {good[:len(good)-1], "damaged"},
		"a changed code": {with(len(good)-9, ^good[len(good)-9]), "damaged"},
		"a huge table":   {seal(with(6, 63)), "damaged"},
		"NaN":            {seal(with(8, 0xff, 0xff, 0xff, 0xff)), "damaged"},
		"a huge count":   {seal(with(12, 0xff, 0xff, 0xff, 0xff)), "damaged"},
		"unsorted sites": {seal(with(16+len(m.spelling)+len(m.lexicon)+6, 0xff, 0xff)), "damaged"},
	} {
		if _, err := Unmarshal(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func wantFiniteScores(t *testing.T, m *Model, key string) {
	t.Helper()
	if host, path := m.Score(key); math.IsNaN(float64(host+path)) || math.IsInf(float64(host+path), 0) {
		t.Errorf("%q scores %v and %v", key, host, path)
	}
}

func FuzzUnmarshal(f *testing.F) {
	m, _ := mustFit(f, lists(20, 1), "a.test")
	data := mustMarshal(f, m)
	// The header holds every size, and a short input keeps the fuzzer quick.
	f.Add(data[:16], uint16(0))
	f.Fuzz(func(t *testing.T, start []byte, cut uint16) {
		edited := seal(append(slices.Clone(start), data[16:max(len(data)-int(cut), 16)]...))
		if m, err := Unmarshal(edited); err == nil {
			wantFiniteScores(t, m, "a.test/b")
			if !bytes.Equal(mustMarshal(t, m), edited) {
				t.Error("the model is not stored as it was read")
			}
		}
	})
}

func FuzzScore(f *testing.F) {
	m, _ := mustFit(f, lists(20, 1), "a.test", "github.io")
	// The last two have the most features that a key can have.
	for _, key := range []string{
		"", "/", ".", "..a../?", "test/", "[::1]/%", "192.0.2.1/i", "b.a.test/%E2%",
		strings.Repeat("a.", 99) + strings.Repeat("a-", 99) + "a.test/" + strings.Repeat("a/", 99) + "?a",
		strings.Repeat("a.", 99) + strings.Repeat("a-", 99) + "a.github.io/" + strings.Repeat("a/", 99) + "?a",
	} {
		f.Add(key)
	}
	f.Fuzz(func(t *testing.T, key string) { wantFiniteScores(t, m, key) })
}

func TestScoreDoesNotAllocate(t *testing.T) {
	m, _ := mustFit(t, lists(20, 1))
	for _, key := range []string{"shop.example.com/a/%C3%A9.php?b=1", "192.0.2.1/", "[::1]/"} {
		if n := testing.AllocsPerRun(10, func() { m.Score(key) }); n != 0 {
			t.Errorf("%s: got %v allocations", key, n)
		}
	}
}

func BenchmarkScore(b *testing.B) {
	examples := lists(1<<15, 1) // enough for the largest table
	m, _ := mustFit(b, examples)
	for i := range examples {
		examples[i].Key = fmt.Sprintf("%s/%x.html?id=%d", examples[i].Key, mix(0, uint64(i)), i)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		m.Score(examples[i%len(examples)].Key)
	}
}

func TestLureLearnedInHostsIsKnownInPaths(t *testing.T) {
	examples := lists(400, 1)
	for i, e := range examples {
		examples[i].Key = e.Site + "/"
	}
	m, _ := mustFit(t, examples)
	_, lure := m.Score("example.test/acmebank")
	_, plain := m.Score("example.test/museum")
	if lure < plain+1 {
		t.Errorf("the lure's path scores %v and the plain one %v, want a gap of 1 or more", lure, plain)
	}
}

func TestLocalAddressesAreNotBlamedForPublicOnes(t *testing.T) {
	examples := lists(400, 1)
	var popular []string
	for i := 0; i < 100; i += 2 {
		address := fmt.Sprint("192.0.2.", i)
		examples = append(examples, Example{Key: address + "/", Site: address, Malicious: true})
		popular = append(popular, examples[i].Site)
	}
	m, _ := mustFit(t, examples, popular...)
	for host, suspect := range map[string]bool{
		"198.51.100.7": true, "[2001:db8::1]": true,
		"192.168.1.1": false, "10.0.0.5": false, "127.0.0.1": false, "[::1]": false, "[fe80::1]": false, "localhost": false,
	} {
		if score, _ := m.Score(host + "/"); score > 0 != suspect {
			t.Errorf("%s scores %v, and suspect is %v", host, score, suspect)
		}
	}
}
