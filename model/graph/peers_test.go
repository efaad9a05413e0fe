package graph

import (
	"bufio"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	G "gorgonia.org/gorgonia"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/stack"
)

// Every contender takes at least this many steps and this long. The first step
// is a warm-up, and the median of the rest counts.
const (
	peerSteps   = 4
	peerSeconds = 0.1
)

// Candidates of real searches, one a line: of the default one, and of one whose
// space has no embeddings.
var (
	//go:embed testdata/genomes.txt
	genomes string
	//go:embed testdata/unembedded.txt
	unembedded string
)

func medianSeconds(step func()) float64 {
	step()
	var times []float64
	for total := 0.0; len(times) < peerSteps-1 || total < peerSeconds; total += times[len(times)-1] {
		start := time.Now()
		step()
		times = append(times, time.Since(start).Seconds())
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// torch is a running testdata/peer.py.
type torch struct {
	requests io.Writer
	answers  *bufio.Reader
}

// startTorch returns nil, with the reason logged, if there is no PyTorch.
func startTorch(b *testing.B) *torch {
	command := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("DEEPBF_PYTHON"), "/usr/bin/python3"), "testdata/peer.py")
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	requests, err := command.StdinPipe()
	if err != nil {
		b.Fatal(err)
	}
	answers, err := command.StdoutPipe()
	if err != nil {
		b.Fatal(err)
	}
	t, version := &torch{requests, bufio.NewReader(answers)}, ""
	if err = command.Start(); err == nil {
		b.Cleanup(func() { _ = command.Wait() }) // the context has killed it
		_, err = fmt.Fscanln(t.answers, &version)
	}
	if err != nil {
		fmt.Printf("leaving PyTorch out: %s cannot import torch (%v); set DEEPBF_PYTHON\n", command.Path, err)
		return nil
	}
	fmt.Println("pytorch:", version)
	return t
}

func (t *torch) seconds(b *testing.B, a model.Architecture) (seconds float64) {
	err := json.NewEncoder(t.requests).Encode(struct {
		Stages           []stack.Stage
		BatchNorm, CReLU bool
		Batch, Steps     int
		Seconds          float64
	}{stack.Stages(a.Layers, 9, a.CReLU), a.BatchNorm, a.CReLU, defaultBatch, peerSteps, peerSeconds})
	if err == nil {
		_, err = fmt.Fscanln(t.answers, &seconds)
	}
	if err != nil {
		b.Fatalf("PyTorch on %q: %v", a, err)
	}
	return seconds
}

// race is the seconds that a step takes each contender, summed over networks.
type race struct {
	sets         map[*kernel.Set]float64
	stock, torch float64
	// The operations of a step: the customary count, and those that are needed.
	nominal, needed float64
	// leastLead is the smallest ratio of PyTorch's time to the best set's.
	leastLead float64
}

func (r *race) add(b *testing.B, peer *torch, a model.Architecture) {
	data := randomBatch(rand.New(rand.NewPCG(1, 1)), defaultBatch, 9)
	var trainer *Trainer
	var seconds float64
	for _, set := range slices.Backward(kernel.Available()) {
		trainer = mustTrainer(b, set, a, 9, Options{})
		seconds = medianSeconds(func() { mustStep(b, trainer, data, 1e-4) })
		r.sets[set] += seconds
	}
	r.nominal += defaultBatch * a.FLOPs(9)
	for _, l := range trainer.learners {
		r.needed += defaultBatch * l.FLOPs()
	}
	if peer != nil {
		theirs := peer.seconds(b, a)
		r.torch, r.leastLead = r.torch+theirs, min(r.leastLead, theirs/seconds)
	}
	if trainer.blocks[0].IsEmbedding() {
		r.stock = math.NaN() // the stock graph has no embeddings
	}
	if math.IsNaN(r.stock) {
		return
	}
	stock := newStockNet(b, trainer, data)
	run, solver := stock.machine(b), G.NewAdamSolver(G.WithLearnRate(1e-4))
	r.stock += medianSeconds(func() {
		run()
		if err := solver.Step(G.NodesToValueGrads(stock.params)); err != nil {
			b.Fatal(err)
		}
	})
}

func (r *race) report(b *testing.B, networks int) {
	samples, ours := float64(networks*defaultBatch), r.sets[kernel.Best()]
	b.ReportMetric(0, "ns/op")
	if !math.IsNaN(r.stock) {
		b.ReportMetric(samples/r.stock, "stock-samples/s")
		b.ReportMetric(r.stock/ours, "x-stock")
	}
	if r.torch > 0 {
		b.ReportMetric(samples/r.torch, "torch-samples/s")
		b.ReportMetric(r.torch/ours, "x-torch")
		b.ReportMetric(r.leastLead, "x-torch-least")
	}
	for set, seconds := range r.sets {
		b.ReportMetric(samples/seconds, set.Name+"-samples/s")
		if operations := set.Spin(); operations > 0 {
			limit := operations / medianSeconds(func() { set.Spin() })
			b.ReportMetric(limit/1e9, set.Name+"-limit-GFLOPS")
			b.ReportMetric(100*r.nominal/seconds/limit, set.Name+"-%nominal")
			b.ReportMetric(100*r.needed/seconds/limit, set.Name+"-%needed")
		}
	}
}

// BenchmarkPeers trains the same networks, on one core, with each set of kernels,
// Gorgonia's stock ops and PyTorch, and measures the core's multiply-add limit.
// It does its own timing; docs/kernels.md explains the metrics.
func BenchmarkPeers(b *testing.B) {
	peer := startTorch(b)
	for _, group := range append(benchmarkNets, benchmarkNet{"unembedded", unembedded}, benchmarkNet{"genomes", genomes}) {
		b.Run(group.name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			r, networks := race{sets: map[*kernel.Set]float64{}, leastLead: math.Inf(1)}, 0
			for b.Loop() {
				for text := range strings.Lines(group.text) {
					r.add(b, peer, mustParse(b, text))
					networks++
				}
			}
			r.report(b, networks)
		})
	}
}

// BenchmarkWorkers compares two goroutines with one. Each builds a trainer for
// every genome, takes an epoch of 5,000 rows and scores as many as a search would.
func BenchmarkWorkers(b *testing.B) {
	const steps, validation = 50, 2100
	data := randomBatch(rand.New(rand.NewPCG(1, 1)), validation, 9)
	step := batch{data.inputs[:defaultBatch*81], data.targets[:defaultBatch], nil}
	seconds := func(workers int) float64 {
		var group sync.WaitGroup
		start := time.Now()
		for range workers {
			group.Go(func() {
				for text := range strings.Lines(genomes) {
					trainer := mustTrainer(b, kernel.Best(), mustParse(b, text), 9, Options{})
					for range steps {
						mustStep(b, trainer, step, 1e-3)
					}
					mustNetwork(b, trainer).Logits(make([]float32, validation), data.inputs)
				}
			})
		}
		group.Wait()
		return time.Since(start).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, 2*seconds(1)/seconds(2))
	}
	slices.Sort(ratios)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratios[len(ratios)/2], "x-one-worker")
}
