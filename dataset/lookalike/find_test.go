package lookalike

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/idna"
)

// find takes the last two labels of a host for its site, or three under "pages.test".
func find(s *Set, host string) Match {
	labels, n := strings.Split(host, "."), 2
	if strings.HasSuffix(host, ".pages.test") {
		n = 3
	}
	return s.Find(host, strings.Join(labels[max(0, len(labels)-n):], "."))
}

func TestFind(t *testing.T) {
	s := New([]string{"example.com", "example.org", "widow.test", "abc.test", "x.test", "pages.test", "north-bank.test", "xn--bcher-kva.test"})
	match := func(kind Kind, altered, inSubdomain bool) Match {
		return Match{Kind: kind, Domain: "example.com", Altered: altered, InSubdomain: inSubdomain}
	}
	mistyped := strings.Fields("exmaple.com xample.test examplee.test exanple.test exampel.test 3xampel.test exmaple-sso.test north-bnak.test")
	for want, hosts := range map[Match]string{
		{}: "example.com a.b.example.com example.org examp1e.example.com widow.example.com sample.test 192.0.2.1 [::1] " +
			"localhost abd.test abcd.test a-bc.test x.example pages.pages.test myexam-ples.test widov-sso.test",
		match(Homoglyph, true, false):    "examp1e.com exarnple.test exannple.test 3xampie.test еxаmрlе.com www.éxample.com ex\u0331ample.com",
		match(Typo, true, false):         "exmaple.com xample.test examplee.test exanple.test exam-ple.test exampel.test 3xampel.test",
		match(OtherSuffix, false, false): "example.net www.example.test example.pages.test",
		match(Embedded, false, true):     "example.com.login.test www.example.com-id.test",
		match(Embedded, false, false):    "example-com.test examplecom.test",
		match(Token, false, false):       "example-sso.test my-example.test example24.test abc-example.test",
		match(Token, true, false):        "examp1e-sso.test exmaple-sso.test",
		match(Token, false, true):        "example.helpdesk.test",
		match(Token, true, true):         "exam.ple.test",
		match(Substring, false, false):   "myexamplelogin.test wwwexample.com notexample.com abc-myexample.test",
		{Kind: Embedded, Domain: "example.org", Index: 1, InSubdomain: true}:     "example.org.login.test",
		{Kind: Homoglyph, Domain: "widow.test", Index: 2, Altered: true}:         "vviclow.test w1d0w.test",
		{Kind: Token, Domain: "abc.test", Index: 3}:                              "abc-parcel.test",
		{Kind: Typo, Domain: "north-bank.test", Index: 6, Altered: true}:         "northbank.test north-bnak.test",
		{Kind: Token, Domain: "north-bank.test", Index: 6}:                       "my-north-bank.test",
		{Kind: Homoglyph, Domain: "xn--bcher-kva.test", Index: 7, Altered: true}: "bucher.test",
	} {
		for _, text := range strings.Fields(hosts) {
			host, err := idna.Punycode.ToASCII(text)
			if err != nil {
				t.Fatal(err)
			}
			got := find(s, host)
			if got.Mistyped != slices.Contains(mistyped, text) {
				t.Errorf("%s: Mistyped is %t", text, got.Mistyped)
			}
			if got.Mistyped = false; got != want {
				t.Errorf("%s: got %+v, want %+v", text, got, want)
			}
		}
	}
}

func randomWord(r *rand.Rand, letters int) string {
	word := make([]byte, letters)
	for i := range word {
		word[i] = "aaabcdeeefghiiklmnnooprrssttuvwy"[r.Uint64()%32]
	}
	return string(word)
}

func TestEveryTypoIsFound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for letters := minDistinct; letters < 20; letters++ {
		name := randomWord(r, letters)
		s := New([]string{name + ".test"})
		for i := range letters {
			typos := []string{name[:i] + name[i+1:], name[:i] + "z" + name[i:], name[:i] + "z" + name[i+1:], name + "z"}
			if i > 0 && name[i] != name[i-1] {
				typos = append(typos, name[:i-1]+name[i:i+1]+name[i-1:i]+name[i+1:])
			}
			for _, typo := range typos {
				if got := find(s, typo+".test"); got.Kind < Typo {
					t.Errorf("%s for %s: got %+v, want a typo", typo, name, got)
				}
			}
		}
	}
}

// madeUp returns a set of domains, and hosts of which some resemble them.
func madeUp(size int) (*Set, []string) {
	r := rand.New(rand.NewPCG(2, 2))
	domains, hosts := make([]string, size), make([]string, 4096)
	for i := range domains {
		domains[i] = randomWord(r, 3+i%9) + ".test"
	}
	for i := range hosts {
		word := randomWord(r, 4+i%11)
		if i%4 == 0 {
			word = strings.TrimSuffix(domains[i%size], ".test")[i/4%2:] + []string{"", "1", "-sso", "login", ".test.a"}[i%5]
		}
		hosts[i] = []string{"", "www.", randomWord(r, 8) + "."}[i%3] + word + ".example"
	}
	return New(domains), hosts
}

// Stored models depend on these results: a new digest needs a new Version.
func TestVersionIsPinned(t *testing.T) {
	s, hosts := madeUp(5000)
	digest := sha256.New()
	_, _ = fmt.Fprint(digest, homoglyphs)
	for _, host := range hosts {
		m := find(s, host)
		_, _ = fmt.Fprintf(digest, "{%d %s %d %t %t}\n", m.Kind, m.Domain, m.Index, m.Altered, m.InSubdomain)
	}
	if got, want := fmt.Sprintf("%d %.8x", Version, digest.Sum(nil)), "1 01617e018fd32f85"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFindDoesNotAllocate(t *testing.T) {
	s := New([]string{"example.com"})
	if n := testing.AllocsPerRun(10, func() { s.Find("www.xn--xample-2of.com", "xn--xample-2of.com") }); n != 0 {
		t.Errorf("got %v allocations, want 0", n)
	}
}

func FuzzFind(f *testing.F) {
	f.Add("xn--xample-2of.com", "example.com")
	f.Add(strings.Repeat("m", 300)+".mmm.test", "mmm.test")
	f.Fuzz(func(t *testing.T, host, domain string) {
		if m := find(New([]string{domain}), host); m.Kind != None && (host == domain || strings.HasSuffix(host, "."+domain)) {
			t.Errorf("%q imitates its own domain: %+v", host, m)
		}
		var runes [maxLabel]rune
		if ascii, err := idna.Punycode.ToASCII(host); err == nil && ascii != host && len(ascii) <= maxLabel && !strings.ContainsAny(host, ".-") {
			if got := string(runes[:decodePunycode(&runes, ascii[len("xn--"):])]); got != string([]rune(host)) {
				t.Errorf("%s: decoded %q, want %q", ascii, got, host)
			}
		}
	})
}

func BenchmarkFind(b *testing.B) {
	for _, size := range []int{5, 5000} {
		s, hosts := madeUp(size)
		sites := make([]string, len(hosts))
		for i, host := range hosts {
			sites[i] = host[strings.LastIndexByte(strings.TrimSuffix(host, ".example"), '.')+1:]
		}
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Find(hosts[i%len(hosts)], sites[i%len(hosts)])
			}
		})
	}
}
