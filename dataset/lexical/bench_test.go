package lexical

import (
	"fmt"
	"net/url"
	"testing"
)

const typicalURL = "http://www.example.com/wp-content/themes/account/login.php?cmd=signin&id=5885d80a13"

// benchmarkURLs runs Extract and, as a yardstick, the standard URL parser.
func benchmarkURLs(b *testing.B, urls []string) {
	b.Run("Extract", func(b *testing.B) {
		b.ReportAllocs()
		var values [Count]float32
		for i := 0; b.Loop(); i++ {
			Extract(&values, urls[i%len(urls)])
		}
	})
	b.Run("url.Parse", func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			_, _ = url.Parse(urls[i%len(urls)])
		}
	})
}

func BenchmarkTypical(b *testing.B) { benchmarkURLs(b, []string{typicalURL}) }

// BenchmarkPublished cycles through real URLs, whose branches a CPU cannot learn.
func BenchmarkPublished(b *testing.B) {
	_, pairs := readTable(b, "url_feature_pairs.csv")
	var urls []string
	for _, pair := range pairs {
		urls = append(urls, pair[0])
	}
	benchmarkURLs(b, urls)
}

// BenchmarkLength shows linear time: each kind keeps its bytes per second.
func BenchmarkLength(b *testing.B) {
	for _, size := range []int{4 << 10, 64 << 10} {
		for name, text := range hardURLs(size) {
			b.Run(fmt.Sprintf("%s/%d", name, size), func(b *testing.B) {
				b.SetBytes(int64(size))
				var values [Count]float32
				for b.Loop() {
					Extract(&values, text)
				}
			})
		}
	}
}
