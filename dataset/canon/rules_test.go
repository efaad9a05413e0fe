package canon

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode"
)

// A table that changes would change the keys or sites of stored models. New
// tables go into a new version of the rules.
func TestTablesNeverChange(t *testing.T) {
	for path, want := range map[string]string{
		"internal/uts46/unicode15.txt":       "5244111ae3be7983",
		"internal/uts46/unicode17.txt":       "18376d55c2087fe1",
		"internal/suffix/publicsuffixes.txt": "e45a17662a392864",
		"internal/suffix/platforms.txt":      "0e2db6a7166d195b",
	} {
		text, err := os.ReadFile(path)
		if got := fmt.Sprintf("%.8x", sha256.Sum256(text)); err != nil || got != want {
			t.Errorf("%s: got the digest %s and %v, want %s", path, got, err, want)
		}
	}
}

// The second column is what the first release gave, and the third is Chromium's
// host, where Chromium accepts the name and it maps to no space.
func TestHostsByVersion(t *testing.T) {
	for _, c := range []struct{ host, v1, v2 string }{
		{"bad\u3164.test", "bad%E3%85%A4.test", "bad.test"},
		{"bad%E3%85%A4.test", "bad%E3%85%A4.test", "bad.test"},
		{"bad\u206a.test", "bad%E2%81%AA.test", "bad.test"},
		{"b\u180ead.test", "b%E1%A0%8Ead.test", "bad.test"},
		{"\U0001ccd7ad.test", "%F0%9C%B3%97ad.test", "bad.test"},
		{"192.0.2.\U0001ccf7", "192.0.2.%F0%9C%B3%B7", "192.0.2.7"},
		{"fa\u1e9e.test", "fass.test", "xn--fa-hia.test"},
		{"\u04c0.test", "%D3%80.test", "xn--s5a.test"},
		{"bu\u0308cher.test", "xn--bcher-kva.test", "xn--bcher-kva.test"},
		{"a\u200db.test", "a%E2%80%8Db.test", "a%E2%80%8Db.test"},
		{"\ufe70.\uff42ad.test", "%EF%B9%B0.%EF%BD%82ad.test", "xn--%20-1oc.bad.test"},
		{"\u3164", "%E3%85%A4", "%E3%85%A4"},
	} {
		url := "http://" + c.host + "/a%20b"
		v1, _ := V1.Key(url)
		v2, _ := Key(url)
		if v1 != c.v1+"/a%20b" || v2 != c.v2+"/a%20b" {
			t.Errorf("%+q: got %q and %q, want the hosts %q and %q", c.host, v1, v2, c.v1, c.v2)
		}
		if old, same := V1.Rekey(url, v2), V2.Rekey(url, v2); old != v1 || same != v2 {
			t.Errorf("%+q: Rekey gives %q and %q, want %q and %q", c.host, old, same, v1, v2)
		}
	}
}

func TestRekeyDoesNotAllocate(t *testing.T) {
	for _, url := range []string{"https://example.com/a", "https://example.com/caf%C3%A9?\u00e9"} {
		key, _ := Key(url)
		if n := testing.AllocsPerRun(10, func() { V1.Rekey(url, key) }); n != 0 {
			t.Errorf("%s: %v allocations", url, n)
		}
	}
}

func TestSitesByVersion(t *testing.T) {
	for _, c := range []struct {
		host, v1, v2, suffix string
		platform             bool
	}{
		{"a.example.co.uk", "example.co.uk", "example.co.uk", "co.uk", false},
		{"a.example.github.io", "example.github.io", "example.github.io", "github.io", true},
		{"a.example.weebly.com", "weebly.com", "example.weebly.com", "weebly.com", true},
		{"www.example.weebly.com", "weebly.com", "example.weebly.com", "weebly.com", true},
		{"www.weebly.com", "weebly.com", "weebly.com", "com", false},
		{"weebly.com", "weebly.com", "weebly.com", "com", false},
		{"example.notweebly.com", "notweebly.com", "notweebly.com", "com", false},
		{"example.blog.fc2.com", "fc2.com", "example.blog.fc2.com", "blog.fc2.com", true},
		{"example.blogspot.co.uk", "blogspot.co.uk", "example.blogspot.co.uk", "blogspot.co.uk", true},
		{"a.example.b.ck", "example.b.ck", "example.b.ck", "b.ck", false},
		{"a.www.ck", "www.ck", "www.ck", "ck", false},
		{"a.example.test", "example.test", "example.test", "test", false},
		{"192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.1", false},
	} {
		suffix, platform := Suffix(c.host)
		if v1, v2 := V1.Site(c.host+"/"), Site(c.host+"/"); v1 != c.v1 || v2 != c.v2 || suffix != c.suffix || platform != c.platform {
			t.Errorf("got the sites %s and %s, the suffix %s and %v; want %+v", v1, v2, suffix, platform, c)
		}
	}
}

func TestEveryPlatformHasTenants(t *testing.T) {
	text, err := os.ReadFile("internal/suffix/platforms.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, platform := range strings.Split(string(text), "\n") {
		if platform == "" || strings.HasPrefix(platform, "//") {
			continue
		}
		key, _ := Key("a.tenant." + platform)
		if want := "tenant." + platform; Site(key) != want || V1.Site(key) == want {
			t.Errorf("%s: got the site %s, and %s in version 1", key, Site(key), V1.Site(key))
		}
	}
}

func TestSpacesAreUnicodes(t *testing.T) {
	for r := range rune(0x10000) {
		if isSpace(r) != unicode.IsSpace(r) {
			t.Errorf("isSpace(%U) is %v", r, isSpace(r))
		}
	}
}
