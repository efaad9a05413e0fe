package feature

import (
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/trust"
)

var sites = trust.Fit(trust.Evidence{Popular: []string{"example.com/"}})

func codesOf(key string) (host, path string, traits []float32) {
	codes, profile := make([]float32, HostCodes+PathCodes+Traits), sites.Profile(key)
	Codes(codes, key, &profile)
	spell := func(codes []float32) string {
		var text []byte
		for _, code := range codes {
			text = append(text, byte(code))
		}
		return strings.TrimRight(string(text), "\x00")
	}
	return spell(codes[:HostCodes]), spell(codes[HostCodes:][:PathCodes]), codes[HostCodes+PathCodes:]
}

func TestCodesSpellAURL(t *testing.T) {
	for key, want := range map[string][2]string{
		"a.other.co.uk/":                        {"\x01a.other\x02", ""},
		"login.example.com/A?b=1":               {"\x01login.\x03\x02", "/A?b=1\x02"},
		"203.0.113.9/%E3%81%82%20x":             {"", "/\x04%20x\x02"},
		"other.test/0123456789abcdefghij/a.php": {"\x01other\x02", "/0123456789abcd\x0a/a.php\x02"},
	} {
		if host, path, _ := codesOf(key); [2]string{host, path} != want {
			t.Errorf("%s is spelled %q and %q, want %q", key, host, path, want)
		}
	}
}

func FuzzCodes(f *testing.F) {
	f.Add("examp1e.com.test/" + strings.Repeat("%E3a.", 99) + "?x")
	f.Add(strings.Repeat("a.", 120) + "test/%")
	f.Fuzz(func(t *testing.T, url string) {
		key, err := canon.Key(url)
		if err != nil {
			return
		}
		host, path, traits := codesOf(key)
		if strings.ContainsFunc(host+path, func(r rune) bool { return r == 0 || r > 127 }) {
			t.Errorf("%q is spelled %q and %q", key, host, path)
		}
		if !slices.IsSorted(traits) || traits[0] < 0 || traits[Traits-1] >= TraitCodes {
			t.Errorf("%q has the traits %v", key, traits)
		}
	})
}
