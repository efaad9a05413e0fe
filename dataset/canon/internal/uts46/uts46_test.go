package uts46

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

var peer = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.Transitional(false), idna.StrictDomainName(false), idna.CheckHyphens(false))

// The package idna has one version of Unicode, which follows the version of Go.
func sameVersionAsPeer(t testing.TB) *Mapping {
	m, known := map[string]*Mapping{"15.0.0": Unicode15, "17.0.0": Unicode17}[idna.UnicodeVersion]
	if !known {
		t.Skipf("the package idna has Unicode %s", idna.UnicodeVersion)
	}
	return &Mapping{table: m.table, likeIDNA: true}
}

func compareWithPeer(t *testing.T, m *Mapping, name string) {
	t.Helper()
	want, err := peer.ToUnicode(name)
	if err == nil {
		want, err = peer.ToASCII(want)
	}
	if got, ok := m.ToASCII(name); ok != (err == nil) || ok && got != want {
		t.Fatalf("%+q: got %q, %v; want %q, %v", name, got, ok, want, err)
	}
}

func TestEveryCharacterAgreesWithPeer(t *testing.T) {
	m := sameVersionAsPeer(t)
	for r := range rune(0x20000) {
		if utf8.ValidRune(r) {
			compareWithPeer(t, m, string(r))
		}
	}
}

func TestSequencesAgreeWithPeer(t *testing.T) {
	m, random := sameVersionAsPeer(t), rand.New(rand.NewPCG(1, 2))
	for _, alphabet := range []string{
		"aeU1-.=\u00ad\u0300\u0301\u0323\u0308\u0338\u0345\u1ea1\u01d6",                  // order and composition
		"1-.a\u0628\u0627\u064e\u200c\u200d\u0661\u06f1\ua872\u094d\u0915\u05d0",         // joiners and direction
		"\u1112\u1161\u11ab\ud558\u0b47\u0b3e\u0b57\u0dd9\u0dcf\u0dca\u0f71\u0f72\u0344", // letters that compose
	} {
		runes := []rune(alphabet)
		for i := range 10_000 {
			var name string
			for range 1 + random.IntN(5) {
				name += string(runes[random.IntN(len(runes))])
			}
			switch i % 20 {
			case 0:
				name, _ = idna.ToASCII(name)
			case 1:
				name += strings.Repeat("\u0301", 25+random.IntN(45))
			}
			compareWithPeer(t, m, name+".\u00e9")
		}
	}
}

// Unicode 16 has the first composites since Unicode 6.1.
func TestNewComposites(t *testing.T) {
	parts, _ := Unicode17.ToASCII("\U000105d2\u0307")
	whole, ok := Unicode17.ToASCII("\U000105c9")
	if _, old := Unicode15.ToASCII("\U000105c9"); !ok || old || parts != whole {
		t.Errorf("got %q and %q, %v; Unicode 15 accepts it: %v", parts, whole, ok, old)
	}
}

func FuzzToASCII(f *testing.F) {
	f.Add("b\u00fccher.xn--4dbc.\u0915\u094d\u200d")
	f.Fuzz(func(t *testing.T, name string) {
		ascii, ok := Unicode17.ToASCII(strings.ToValidUTF8(name, ""))
		if again, _ := Unicode17.ToASCII(ascii); ok && again != ascii {
			t.Errorf("%+q gives %q, and that gives %q", name, ascii, again)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for b.Loop() {
		parse(unicode17)
	}
}
