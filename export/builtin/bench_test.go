package builtin

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// BenchmarkNewURL times the whole path of a URL that no filter knows: the key,
// both pairs of filters, the features, the n-grams, the networks, and learning the
// verdict. The URLs are real ones of both classes, each made new by a counter. The
// bundle in $DEEPBF_PEER_BUNDLE, if any, is timed beside the built-in one.
func BenchmarkNewURL(b *testing.B) {
	keys := slices.Concat(listedKeys(b, "benign/hackernews-2018.txt"), listedKeys(b, "malicious/jpcert/202510.csv"))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	for _, batch := range []int{1, 100} {
		b.Run("builtin/batch="+strconv.Itoa(batch), func(b *testing.B) { timeNewURLs(b, mustBundle(b), keys, batch) })
		if path := os.Getenv("DEEPBF_PEER_BUNDLE"); path != "" {
			peer, err := export.Open(path)
			if err != nil {
				b.Fatal(err)
			}
			b.Run("peer/batch="+strconv.Itoa(batch), func(b *testing.B) { timeNewURLs(b, peer, keys, batch) })
		}
	}
}

func timeNewURLs(b *testing.B, bundle *export.Bundle, keys []string, batch int) {
	detector, urls := detectorOf(b, bundle, detect.Config{}), make([]string, b.N)
	for i := range urls {
		urls[i] = "https://" + keys[i%len(keys)] + strconv.Itoa(i)
	}
	results, asked := make([]detect.Result, 0, batch), 0
	b.ReportAllocs()
	b.ResetTimer()
	for chunk := range slices.Chunk(urls, batch) {
		for _, result := range detector.CheckBatch(results, chunk) {
			if result.Source == export.Model {
				asked++
			}
		}
	}
	b.ReportMetric(100*float64(asked)/float64(b.N), "%by-model")
}

// BenchmarkDecode times what the first call of Bundle adds to a program's start.
func BenchmarkDecode(b *testing.B) {
	for b.Loop() {
		if _, err := export.Decode(file); err != nil {
			b.Fatal(err)
		}
	}
}
