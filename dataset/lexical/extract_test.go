package lexical

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// extract starts from NaN, so that a column left unwritten shows.
func extract(url string) (values [Count]float32) {
	for i := range values {
		values[i] = float32(math.NaN())
	}
	Extract(&values, url)
	return values
}

func column(t *testing.T, name string) int {
	t.Helper()
	i, ok := Index(name)
	if !ok {
		t.Fatalf("no column %q", name)
	}
	return i
}

func TestIndex(t *testing.T) {
	for want, name := range Names() {
		if got := column(t, strings.ToUpper(name)); got != want {
			t.Errorf("Index(%q) = %d, want %d", name, got, want)
		}
	}
	if _, ok := Index("class"); ok {
		t.Error("the label column has an index")
	}
}

var rules = []struct {
	url    string
	column string
	want   float32
}{
	{"http://www.example.com/a", "tld", 3},
	{"http://a...example.com/", "domain_token_count", 5},
	{"example.com/a?u=http://b.test/", "domainlength", 11},
	{"https://user:secret@example.com:8443/", "domainlength", 11},
	{"http://[2001:db8::1]/", "isPortEighty", -1},
	{"http://[2001:db8::1]:80/", "isPortEighty", 1},
	{"http://example.com:81/", "isPortEighty", 0},
	{"http://example.com:8181/", "CharacterContinuityRate", (7 + 4 + 1) / 16.0},
	{"http://192.0.2.1/", "ISIpAddressInDomainName", -1},
	{"http://example.com/a?b=c", "pathLength", 6},
	{"http://example.com/?to=example.com", "pathLength", 5},
	{"http://example.com/?to=example.com", "ArgLen", 14},
	{"http://example.com/?a,b", "pathLength", 7},
	{"http://example.com/?a,b", "ArgLen", 5},
	{"http://example.com/a", "ArgLen", 2},
	{"http://example.com/a?", "ArgLen", 0},
	{"http://example.com", "argPathRatio", 0},
	{"http://example.com", "this.fileExtLen", 3},
	{"http://example.com/a/-/b/", "path_token_count", 5},
	{"http://example.com/ab/cdef?ghi", "avgpathtokenlen", 2},
	{"http://example.com/index.old.html", "fileNameLen", 9},
	{"http://example.com/index.php?id=1", "fileNameLen", 2},
	{"http://example.com/index.php?1", "this.fileExtLen", 3},
	{"http://example.com/setup.exe", "executable", 1},
	{"http://example.com/setup.exe?id=1", "executable", 0},
	{"http://a1b2.example/", "ldl_domain", 1},
	{"http://example.com/1a2b3", "dld_path", 2},
	{"http://example.com/one/three/", "Filename_LetterCount", 3},
	{"http://example.com/one/three/", "Extension_LetterCount", 5},
	{"http://example.com/one/three/", "Directory_LetterCount", -1},
	{"http://example.com/one/three/", "Entropy_Filename", 0.827729}, // 1 - 2 ln 2 / (5 ln 5)
	{"http://example.com/page-1.html", "Entropy_Filename", -1},
	{"http://example.com/a//b.html", "Entropy_Filename", -1},
	{"http://example.com/b.html", "SymbolCount_Directoryname", -1},
	{"http://example.com/ab/longer1/seventh/eighths", "sub-Directory_LongestWordLength", 2},
	{"http://example.com/?a=123&b=&c&a=45", "Querylength", 2},
	{"http://example.com/?a=1?b=2", "URLQueries_variable", 1},
	{"http://example.com/?a=x-1", "Entropy_Afterpath", -1},
	{"http://example.com/login/secure/account", "URL_sensitiveWord", 0},
	{"http://example.com/file2/m/Name/name", "URL_sensitiveWord", 3},
}

func TestRules(t *testing.T) {
	for _, rule := range rules {
		if got := extract(rule.url)[column(t, rule.column)]; !(math.Abs(float64(got-rule.want)) < 1e-6) {
			t.Errorf("%s of %s = %v, want %v", rule.column, rule.url, got, rule.want)
		}
	}
}

// check reports a value that is not finite or that differs from the reference's.
func check(url string) error {
	got := extract(url)
	for i, value := range got {
		if math.IsInf(float64(value), 0) || !(value >= -1) {
			return fmt.Errorf("%s of %q = %v", names[i], url, value)
		}
	}
	if strings.ContainsFunc(url, func(c rune) bool { return c >= utf8.RuneSelf }) {
		return nil
	}
	for i, want := range referenceFeatures(url) {
		if math.Abs(float64(got[i])-want) > 1e-6*max(1, want) {
			return fmt.Errorf("%s of %q = %v, want %v", names[i], url, got[i], want)
		}
	}
	return nil
}

func TestAgainstReference(t *testing.T) {
	start := rapid.SampledFrom([]string{"", "a.test", "http://a.test/", "https://u@b-2.test:80", "http://a.test/?"})
	piece := rapid.SampledFrom(strings.Split(`/|/|.|.|?|=|=|&|-|_|,|:|;|@|#|"|]|a|b|E|1|20|a.test|exe|fi|le|Name`, "|"))
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			url := start.Draw(t, "start") + strings.Join(rapid.SliceOfN(piece, 0, 30).Draw(t, "pieces"), "")
			if err := check(url); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func FuzzExtract(f *testing.F) {
	for _, rule := range rules {
		f.Add(rule.url)
	}
	f.Add("")
	f.Add("\xff\x00é://?")
	f.Fuzz(func(t *testing.T, url string) {
		if err := check(url); err != nil {
			t.Fatal(err)
		}
	})
}

// hardURLs returns URLs of the given size that stress one rule each.
func hardURLs(size int) map[string]string {
	fill := func(prefix, unit string) string { return (prefix + strings.Repeat(unit, size/len(unit)+1))[:size] }
	var distinct strings.Builder
	for i := 0; distinct.Len() < size; i++ {
		fmt.Fprintf(&distinct, "%x=%d&", i%(size/16), i%7)
	}
	return map[string]string{
		"segments":  fill("http://example.com/", "a1/"),
		"host":      fill("http://", "a."),
		"commas":    fill("http://example.com/?", "a,"),
		"repeats":   fill("http://a/", "ab"),
		"nearHost":  fill("http://"+strings.Repeat("a", maxHost-1)+"b/", "a"),
		"oneName":   fill("http://example.com/?", "a=1&"),
		"manyNames": fill("http://example.com/?", distinct.String()),
	}
}

// The hard URLs share buffers, so they run at once.
func TestHardURLs(t *testing.T) {
	var group sync.WaitGroup
	for _, size := range []int{300, 4 << 10} {
		for name, url := range hardURLs(size) {
			group.Go(func() {
				if err := check(url); err != nil {
					t.Errorf("%s: %.100v", name, err)
				}
			})
		}
	}
	group.Wait()
}

func TestNoAllocation(t *testing.T) {
	urls := hardURLs(64 << 10)
	urls["typical"] = typicalURL
	var values [Count]float32
	for name, url := range urls {
		if n := testing.AllocsPerRun(10, func() { Extract(&values, url) }); n > 0 && !poolDrops() {
			t.Errorf("%s: %v allocations, want 0", name, n)
		}
	}
}

// poolDrops reports whether sync.Pool forgets at random, as under the race detector.
func poolDrops() bool {
	var pool sync.Pool
	for range 100 {
		if pool.Put(&pool); pool.Get() == nil {
			return true
		}
	}
	return false
}
