package detect

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
	"github.com/deepbf/deepbf/model"
)

// benchURL returns the n-th of a series of distinct URLs of about 65 bytes.
func benchURL(n uint64) string {
	mixed := n * 0x9e3779b97f4a7c15
	url := strconv.AppendUint(append(make([]byte, 0, 96), "https://www.s"...), mixed>>44, 36)
	url = strconv.AppendUint(append(url, ".example.com/articles/"...), mixed>>(n%32), 36)
	return string(strconv.AppendUint(append(url, "/index.html?id="...), n, 10))
}

func benchURLs(from, count uint64) (urls []string) {
	for n := range count {
		urls = append(urls, benchURL(from+n))
	}
	return urls
}

const benchPretrained = 100_000

var builtBenchBundle *export.Bundle

// benchBundle has the reference net, with random weights and a threshold that
// blocks half of the URLs, and a pair filled with the first benchPretrained.
func benchBundle(b *testing.B) *export.Bundle {
	if builtBenchBundle != nil {
		return builtBenchBundle
	}
	architecture, err := model.ParseArchitecture("conv(3,16) conv(3,32) maxpool(2) dense(128)")
	must(b, err)
	random, weights := rand.New(rand.NewPCG(1, 1)), make([]float32, architecture.Parameters(9))
	for i := range weights {
		weights[i] = float32(0.1 * random.NormFloat64())
	}
	network, err := model.NewNetwork(architecture, 9, weights)
	must(b, err)
	var recipe export.Recipe
	var rows [][]float32
	for i, url := range benchURLs(0, benchPretrained) {
		key, err := canon.Key(url)
		must(b, err)
		if recipe.URLs = append(recipe.URLs, key); i < 1000 {
			var row [lexical.Count]float32
			lexical.Extract(&row, "http://"+key)
			rows = append(rows, row[:])
		}
	}
	recipe.Classifier, err = export.NewClassifier(feature.NewSpec(nil), model.FitScaler(rows), network, nil)
	must(b, err)
	scores := make([]float64, len(rows))
	must(b, recipe.Classifier.ScoreKeys(scores, recipe.URLs[:len(rows)]))
	slices.Sort(scores)
	recipe.Threshold = scores[len(scores)/2]
	builtBenchBundle = toy.Bundle(b, recipe)
	return builtBenchBundle
}

// BenchmarkCheck times each way to a verdict, canonicalisation included, over
// 100,000 URLs. Run it with -cpu 1,2 for the throughput of one and two cores.
func BenchmarkCheck(b *testing.B) {
	var listed []export.Entry
	for n := range 100_000 {
		listed = append(listed, export.Entry{Key: fmt.Sprintf("site%d.test/page", n), HostOnly: n%2 == 0})
	}
	known, unknown := benchURLs(0, benchPretrained), benchURLs(benchPretrained, 100_000)
	learner := open(b, benchBundle(b), Config{})
	learner.CheckBatch(nil, unknown)
	for _, path := range []struct {
		name     string
		detector *Detector
		urls     []string
		batch    int
	}{
		{"pretrained-hit", learner, known, 1},
		{"learned-hit", learner, unknown, 1},
		{"hit-behind-lists", open(b, benchBundle(b), Config{Block: listed}), known, 1},
		{"model", open(b, benchBundle(b), Config{ModelOnly: true}), unknown, 1},
		{"model-batch", open(b, benchBundle(b), Config{ModelOnly: true}), unknown, 100},
	} {
		b.Run(path.name, func(b *testing.B) {
			b.ReportAllocs()
			b.RunParallel(func(pb *testing.PB) {
				results := make([]Result, 0, path.batch)
				for n := rand.IntN(1000) * path.batch; pb.Next(); n++ {
					if at := n % len(path.urls); path.batch == 1 {
						path.detector.Check(path.urls[at])
					} else if at%path.batch == 0 {
						path.detector.CheckBatch(results, path.urls[at:at+path.batch])
					}
				}
			})
		})
	}
}

// BenchmarkZipf sends a million requests for URLs of Zipf-distributed rank
// among ten million, none of them pre-trained, and reports the share that the
// model is spared beside the share that an unbounded exact cache would spare it.
func BenchmarkZipf(b *testing.B) {
	const requests = 1_000_000
	zipf := rand.NewZipf(rand.New(rand.NewPCG(1, 1)), 1.1, 1, 10_000_000)
	urls, distinct := make([]string, requests), map[uint64]bool{}
	for i := range urls {
		rank := zipf.Uint64()
		urls[i], distinct[rank] = benchURL(benchPretrained+rank), true
	}
	for _, capacity := range []int{defaultCapacity, 10_000} {
		b.Run(fmt.Sprint("capacity=", capacity), func(b *testing.B) {
			bundle, asked := benchBundle(b), 0
			for b.Loop() {
				d := open(b, bundle, Config{Capacity: capacity})
				for _, url := range urls {
					if d.Check(url).Source == export.Model {
						asked++
					}
				}
			}
			b.ReportMetric(100-100*float64(asked)/float64(b.N*requests), "%saved")
			b.ReportMetric(100-100*float64(len(distinct))/requests, "%saved-by-exact-cache")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*requests), "ns/url")
		})
	}
}

// BenchmarkTenMillion checks ten million distinct URLs with a state directory,
// and reports the live heap and the false hits along the way. The toy model
// keeps it short: memory does not depend on the model.
func BenchmarkTenMillion(b *testing.B) {
	const stages, each = 5, 2_000_000
	bundle := toy.Bundle(b, toy.Recipe(b))
	for b.Loop() {
		d := open(b, bundle, Config{StateDir: b.TempDir()})
		var next, falseHits atomic.Int64
		for stage := 1; stage <= stages; stage++ {
			var workers sync.WaitGroup
			workerCount := runtime.GOMAXPROCS(0)
			for range workerCount {
				workers.Go(func() {
					for range each / workerCount {
						if n := int(next.Add(1)); d.Check(toy.Key(n, n%12)).Source != export.Model {
							falseHits.Add(1)
						}
					}
				})
			}
			workers.Wait()
			must(b, d.save())
			b.ReportMetric(float64(liveHeap())/1e6, fmt.Sprintf("MB-at-%02dM", stage*each/1_000_000))
		}
		b.ReportMetric(float64(falseHits.Load())*1e6/float64(next.Load()), "false-hits/million")
	}
}
