package canon

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
)

// BenchmarkAppendKey sets each kind of URL beside net/url, which only parses it.
func BenchmarkAppendKey(b *testing.B) {
	for _, c := range []struct{ name, raw string }{
		{"ordinary", "https://www.example.com/articles/2024/a-page-title.html?id=12345&ref=home"},
		{"host", "https://www.example.com"},
		{"connect", "www.example.com:443"},
		{"address", "http://192.0.2.17:8080/bin/setup.sh"},
		{"escapes", "https://WWW.example.com/a%20page/../login?next=https%3A%2F%2Fexample.com%2F#top"},
		{"international", "https://bücher.example/katalog"},
	} {
		b.Run(c.name+"/canon", func(b *testing.B) {
			b.ReportAllocs()
			buffer := make([]byte, 0, 256)
			for b.Loop() {
				if _, err := AppendKey(buffer, c.raw); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(c.name+"/url.Parse", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := url.Parse(c.raw); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func repeating(prefix, unit string) func(int) string {
	return func(size int) string { return prefix + strings.Repeat(unit, (size-len(prefix))/len(unit)) }
}

// worstCases are inputs on which a naive canonicaliser takes quadratic time.
var worstCases = []struct {
	name  string
	build func(size int) string
}{
	{"nested-escapes", repeating("http://example.com/%", "25")},
	{"dot-segments", repeating("http://example.com", "/a/b/%252e%252e/..")},
	{"slashes", repeating("http://example.com", "/")},
	{"labels", repeating("http://", "A.")},
	{"defanged", repeating("hxxp://", "a[.]")},
	{"combining-marks", repeating("http://a", "\u0301\u0323")},
	{"punycode-labels", repeating("http://é", ".xn--bcher-kva")},
	{"punycode-label", repeating("http://é.xn--", "a")},
	{"distinct-letters", func(size int) string {
		letters := make([]rune, size/3-3)
		for i := range letters {
			letters[i] = 0x4e00 + rune(i%20000)
		}
		return "http://" + string(letters)
	}},
}

// BenchmarkWorstCase shows linear time: bytes per second stay level as size grows.
func BenchmarkWorstCase(b *testing.B) {
	for _, worst := range worstCases {
		for _, size := range []int{MaxLength / 16, MaxLength} {
			raw := worst.build(size)
			b.Run(fmt.Sprint(worst.name, "/", size), func(b *testing.B) {
				b.SetBytes(int64(len(raw)))
				for b.Loop() {
					_, _ = Key(raw) // a refusal must be quick too
				}
			})
		}
	}
}
