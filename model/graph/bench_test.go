package graph

import (
	"math/rand/v2"
	"testing"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/internal/kernel"
)

const reference = "conv(3,16) conv(3,32) maxpool(2) dense(128)"

func mustParse(tb testing.TB, text string) model.Architecture {
	tb.Helper()
	a, err := model.ParseArchitecture(text)
	if err != nil {
		tb.Fatal(err)
	}
	return a
}

type benchmarkNet struct{ name, text string }

var benchmarkNets = []benchmarkNet{
	{"reference", reference},
	{"tiny", "conv(3,8) maxpool(2) dense(16)"},
	{"shallow", "conv(3,48) avgpool(2) dense(96)"},
	{"deep", "conv(5,24) maxpool(2) conv(3,40) conv(2,8) dense(200) dense(50)"},
	{"paper", "conv(7,26) maxpool(2) conv(12,37) avgpool(2) dense(1500) batchnorm crelu"},
}

func BenchmarkStep(b *testing.B) {
	for _, set := range kernel.Available() {
		for _, net := range benchmarkNets {
			b.Run(set.Name+"/"+net.name, func(b *testing.B) {
				a, data := mustParse(b, net.text), randomBatch(rand.New(rand.NewPCG(1, 1)), defaultBatch, 9)
				trainer := mustTrainer(b, set, a, 9, Options{})
				b.ReportAllocs()
				for b.Loop() {
					mustStep(b, trainer, data, 1e-3)
				}
				rate := float64(b.N*defaultBatch) / b.Elapsed().Seconds()
				b.ReportMetric(rate, "samples/s")
				b.ReportMetric(rate*a.FLOPs(9)/1e9, "GFLOPS")
			})
		}
	}
}

func BenchmarkNew(b *testing.B) {
	a := mustParse(b, reference)
	for b.Loop() {
		mustTrainer(b, kernel.Best(), a, 9, Options{}).Close()
	}
}

func BenchmarkLogits(b *testing.B) {
	for _, net := range benchmarkNets {
		network, err := mustTrainer(b, kernel.Best(), mustParse(b, net.text), 9, Options{}).Network()
		if err != nil {
			b.Fatal(err)
		}
		for _, size := range []struct {
			name string
			rows int
		}{{"single", 1}, {"batch", 960}} {
			b.Run(net.name+"/"+size.name, func(b *testing.B) {
				data := randomBatch(rand.New(rand.NewPCG(1, 1)), size.rows, 9)
				b.ReportAllocs()
				for b.Loop() {
					network.Logits(data.targets, data.inputs)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size.rows), "ns/row")
			})
		}
	}
}
