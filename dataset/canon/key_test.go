package canon

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

var keyCases = []struct{ raw, key string }{
	// Scheme, user-info, port and fragment.
	{"example.com", "example.com/"},
	{"example.com:443", "example.com/"},
	{"localhost", "localhost/"},
	{"intranet:8080", "intranet/"},
	{"//example.com/a", "example.com/a"},
	{"HTTP:example.com", "example.com/"},
	{"https:/\\/example.com", "example.com/"},
	{"'http://example.com/a,b'", "example.com/a,b"},
	{"<https://example.com>", "example.com/"},
	{"ftp://example.com/a", "example.com/a"},
	{"\ufeff\u00a0 http://example.com/a\r\n", "example.com/a"},
	{"ht\ntp://exam\tple.com/", "example.com/"},
	{"example.com?a", "example.com/?a"},
	{"example.com#a", "example.com/"},
	{"user:secret@example.com:8080", "example.com/"},
	{"example.com/go?to=http://other.test/", "example.com/go?to=http://other.test/"},
	{"example.com/a b", "example.com/a%20b"},
	// The host that a browser goes to.
	{"http://bank.test@example.com/", "example.com/"},
	{"http://a@bank.test@example.com/", "example.com/"},
	{"http://bank.test%2F@example.com/", "example.com/"},
	{"http://bank.test%23@example.com/", "example.com/"},
	{"http://bank[.]test@example.com/", "example.com/"},
	{`http://example.com\@bank.test/`, "example.com/@bank.test/"},
	{"http://example.com#@bank.test/", "example.com/"},
	{"http://example.com?@bank.test/", "example.com/?@bank.test/"},
	// Names.
	{"http://..WWW..Example.COM./", "www.example.com/"},
	{"http://%65xample%252Ecom/", "example.com/"},
	{"http://BÜCHER.example/", "xn--bcher-kva.example/"},
	{"http://b%C3%BCcher.example/", "xn--bcher-kva.example/"},
	{"faß.example", "xn--fa-hia.example/"},
	{"ｅｘａｍｐｌｅ。com", "example.com/"},
	{"http://_a.-ü-.example/", "_a.xn-----xka.example/"},
	{"http://exam" + strings.Repeat("\u00ad", 5000) + "ple.com/", "example.com/"},
	{"http://\xff.example/", "%FF.example/"},
	// Addresses.
	{"192.0.2.1", "192.0.2.1/"},
	{"http://3221225985", "192.0.2.1/"},
	{"http://0XC0000201", "192.0.2.1/"},
	{"http://0300.0x.513.", "192.0.2.1/"},
	{"http://１９２．０．２．１", "192.0.2.1/"},
	{"http://192.0.2.09", "192.0.2.09/"},
	{"[2001:DB8:0::0:1]:443", "[2001:db8::1]/"},
	{"http://[::ffff:192.0.2.1]/", "192.0.2.1/"},
	// Paths.
	{`http://example.com\a\b?c\d`, `example.com/a/b?c\d`},
	{"http://example.com/a%5cb", "example.com/a%5Cb"},
	{"http://example.com/a/./b/../../../c/.", "example.com/c/"},
	{"http://example.com/a/%2E%2e/b", "example.com/b"},
	{"http://example.com/a/%252e%252e/b", "example.com/b"},
	{"http://example.com/a//../b", "example.com/a/b"},
	{"http://example.com/a%2Fx/../b", "example.com/b"},
	{"http://example.com/a%3F/../b", "example.com/b"},
	{"http://example.com/a%3Fb//c", "example.com/a?b//c"},
	{"http://example.com/.a/..b/...?/../", "example.com/.a/..b/...?/../"},
	{"http://example.com/é%0a%", "example.com/%C3%A9%0A%25"},
	// Defanged text.
	{"hxxps://www[.]example(.)com/a[.]php", "www.example.com/a.php"},
	{"hXXp[:]//example[dot]com", "example.com/"},
	{"https[://]example{.}com[:]8080[/]a", "example.com/a"},
	{"192[.]0[.]2[.]1", "192.0.2.1/"},
	{"http://example.com/a[.]php", "example.com/a[.]php"},
}

func TestKey(t *testing.T) {
	for _, c := range keyCases {
		if got, err := Key(c.raw); got != c.key {
			t.Errorf("Key(%.80q) = %.80q, %v; want %q", c.raw, got, err, c.key)
		}
	}
}

var refusals = map[error][]string{
	errEmpty:    {"", " \t\r\n"},
	errScheme:   {"mailto:a@example.com", "JavaScript:alert(1)", "data:text/html,a", "file:///etc/hosts", "tel:5550", "1,http://example.com/", `C:\a.exe`, "chrome-extension://a/b"},
	errNoHost:   {"http://", "http://user@/", "http://:80/", "http://.../", "/a/b", "?a", "#a", "http://\u00ad/"},
	errSpace:    {"not a URL", "see example.com/a", "example.com\tbenign", "0.0.0.0 example.com", "http://example.com is down"},
	errPort:     {"http://example.com:65536/", "http://example.com:x/", "http://example.com:-1/"},
	errEmail:    {"someone@example.com"},
	errNoScheme: {"url", "404", "3.14", "example.com,benign", "*.example.com", "<html>", "and/or so", "done."},
	errHostByte: {"http://example.com%2F.test/", "http://a<b.test/", "http://a／b.test/", "http://2001:db8::1/"},
	errDefanged: {"http://example%28.%29com/"},
	errIPv6:     {"http://[example.com]/", "http://[::1/", "http://[192.0.2.1]/", "http://[fe80::1%25eth0]/"},
	ErrTooLong:  {"example.com/" + strings.Repeat("a", MaxLength), "example.com/" + strings.Repeat("é", MaxLength/4)},
}

func TestTextThatIsNoURL(t *testing.T) {
	for want, texts := range refusals {
		for _, text := range texts {
			if got, err := AppendKey([]byte("kept"), text); !errors.Is(err, want) || string(got) != "kept" {
				t.Errorf("AppendKey(%.80q) = %.80q, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestLongestURL(t *testing.T) {
	raw := "example.com/" + strings.Repeat("a", MaxLength-len("example.com/"))
	if key, err := Key(raw); key != raw {
		t.Errorf("a URL of MaxLength bytes: %v", err)
	}
}

func TestAppendKeyDoesNotAllocate(t *testing.T) {
	buffer := make([]byte, 0, 256)
	for _, raw := range []string{
		"https://www.example.com/a/b.html?c=d", "example.com", "example.com:443", "http://192.0.2.1:81/a",
		"HTTP://u@Example.com/a/../b%20c//é?d=%2F#e", "http://[2001:db8::1]/",
	} {
		allocations := testing.AllocsPerRun(10, func() {
			if _, err := AppendKey(buffer, raw); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 {
			t.Errorf("AppendKey(%q) allocates %v times", raw, allocations)
		}
	}
}

func TestSite(t *testing.T) {
	for key, want := range map[string]string{
		"a.b.example.com/x.y":  "example.com",
		"www.example.co.uk/":   "example.co.uk",
		"a.example.github.io/": "example.github.io",
		"github.io/":           "github.io",
		"a.b.test/":            "b.test",
		"localhost/":           "localhost",
		"192.0.2.1/a":          "192.0.2.1",
		"[2001:db8::1]/":       "[2001:db8::1]",
		"":                     "",
	} {
		if got := Site(key); got != want {
			t.Errorf("Site(%q) = %q, want %q", key, got, want)
		}
	}
}

func TestExpressions(t *testing.T) {
	for key, want := range map[string][]string{
		"example.com/":     {"example.com/"},
		"example.com/?a/b": {"example.com/?a/b", "example.com/"},
		"192.0.2.1/a/":     {"192.0.2.1/a/", "192.0.2.1/"},
		"a.b.c.d.e.f.test/": {
			"a.b.c.d.e.f.test/", "c.d.e.f.test/", "d.e.f.test/", "e.f.test/", "f.test/",
		},
		"a.test/1/2/3/4/5": {"a.test/1/2/3/4/5", "a.test/", "a.test/1/", "a.test/1/2/", "a.test/1/2/3/"},
	} {
		if got := Expressions(key); !slices.Equal(got, want) {
			t.Errorf("Expressions(%q) = %q, want %q", key, got, want)
		}
	}
}
