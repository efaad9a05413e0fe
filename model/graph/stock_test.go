package graph

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/deepbf/deepbf/model/internal/stack"
)

// stockNet is a network made only of Gorgonia's own ops: the oracle in tests and
// the baseline in benchmarks. Its values are laid out [row][channel][y][x].
type stockNet struct {
	graph  *G.ExprGraph
	params G.Nodes
	// places gives, for each value of each parameter, its index in the canonical order.
	places    [][]int
	canonical []float32
	taken     int
	loss      G.Value
}

// newStockNet builds the network that a trainer holds, on one batch.
func newStockNet(tb testing.TB, trainer *Trainer, b batch) *stockNet {
	tb.Helper()
	layers, _ := canonical(trainer)
	n := &stockNet{graph: G.NewGraph(), canonical: slices.Concat(layers...)}
	a, rows := trainer.architecture, len(b.targets)
	x := n.input(b.inputs, rows, 1, trainer.side, trainer.side)
	stages := stack.Stages(a.Layers, trainer.side, a.CReLU)
	for _, s := range stages[:len(a.Layers)] {
		if s.Units == 0 {
			x = n.pool(x, s)
			continue
		}
		x = n.filter(x, s, a.BatchNorm)
		if a.CReLU {
			x = G.Must(G.Concat(1, x, G.Must(G.Neg(x))))
		}
		x = G.Must(G.Rectify(x))
	}
	var wanted []float32
	var total float32
	for row, target := range b.targets {
		wanted = append(wanted, -b.weights[row]*(1-target), -b.weights[row]*target)
		total += b.weights[row]
	}
	logs := G.Must(G.Log(G.Must(G.SoftMax(n.filter(x, stages[len(a.Layers)], false)))))
	sum := G.Must(G.Sum(G.Must(G.HadamardProd(logs, n.input(wanted, rows, 2)))))
	cost := G.Must(G.Mul(sum, G.NewConstant(1/total)))
	G.Read(cost, &n.loss)
	if _, err := G.Grad(cost, n.params...); err != nil {
		tb.Fatal(err)
	}
	return n
}

func (n *stockNet) input(values []float32, shape ...int) *G.Node {
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(slices.Clone(values)))
	return G.NodeFromAny(n.graph, value, G.WithName(fmt.Sprint("input", len(n.graph.AllNodes()))))
}

// param takes the next canonical values, value i from place(i) among them.
func (n *stockNet) param(place func(i int) int, shape ...int) *G.Node {
	size := tensor.Shape(shape).TotalSize()
	values, places := make([]float32, size), make([]int, size)
	for i := range size {
		places[i] = n.taken + place(i)
		values[i] = n.canonical[places[i]]
	}
	node := n.input(values, shape...)
	n.params, n.places, n.taken = append(n.params, node), append(n.places, places), n.taken+size
	return node
}

func (n *stockNet) filter(x *G.Node, s stack.Stage, normalise bool) *G.Node {
	rows, area, shape, across := x.Shape()[0], s.Size*s.Size, []int{1, s.Units}, []byte{0}
	place := func(input, unit int) int { return (input%area*s.InChannels+input/area)*s.Units + unit }
	if s.Kind == stack.Dense {
		weights := n.param(func(i int) int { return place(i/s.Units, i%s.Units) }, s.FanIn(), s.Units)
		if x.Dims() > 2 {
			x = G.Must(G.Reshape(x, tensor.Shape{rows, s.FanIn()}))
		}
		x = G.Must(G.Mul(x, weights))
	} else {
		weights := n.param(func(i int) int { return place(i%s.FanIn(), i/s.FanIn()) }, s.Units, s.InChannels, s.Size, s.Size)
		x = G.Must(G.Conv2d(x, weights, tensor.Shape{s.Size, s.Size}, []int{s.Size / 2, s.Size / 2}, []int{1, 1}, []int{1, 1}))
		if s.Size%2 == 0 { // Conv2d pads both sides alike
			x = G.Must(G.Slice(x, nil, nil, G.S(1, s.InSide+1), G.S(1, s.InSide+1)))
			if s.InSide == 1 { // Slice drops axes of one value
				x = G.Must(G.Reshape(x, tensor.Shape{rows, s.Units, 1, 1}))
			}
		}
		shape, across = append(shape, 1, 1), []byte{0, 2, 3}
	}
	biases := n.param(func(i int) int { return i }, shape...)
	if !normalise {
		return G.Must(G.BroadcastAdd(x, biases, nil, across))
	}
	x, _, _, _, err := G.BatchNorm(x, n.param(func(i int) int { return i }, shape...), biases, 0.9, 1e-5)
	return G.Must(x, err)
}

func (n *stockNet) pool(x *G.Node, s stack.Stage) *G.Node {
	window, rows := []int{s.Size, s.Size}, x.Shape()[0]
	switch {
	case s.Size == 1:
		return x
	case s.Kind == stack.MaxPool:
		return G.Must(G.MaxPool2D(x, window, []int{0, 0}, window))
	}
	// Gorgonia has no average pool, so each map goes through a constant filter.
	mean := n.input(slices.Repeat([]float32{1 / float32(s.Size*s.Size)}, s.Size*s.Size), 1, 1, s.Size, s.Size)
	x = G.Must(G.Reshape(x, tensor.Shape{rows * s.InChannels, 1, s.InSide, s.InSide}))
	x = G.Must(G.Conv2d(x, mean, window, []int{0, 0}, window, []int{1, 1}))
	return G.Must(G.Reshape(x, tensor.Shape{rows, s.InChannels, s.OutSide, s.OutSide}))
}

// machine returns a function that runs the graph forwards and backwards.
func (n *stockNet) machine(tb testing.TB) func() {
	machine := G.NewTapeMachine(n.graph, G.BindDualValues(n.params...))
	return func() {
		machine.Reset()
		if err := machine.RunAll(); err != nil {
			tb.Fatal(err)
		}
	}
}

func TestLossAndGradientsMatchStockOps(t *testing.T) {
	eachRandomTrainer(t, 24, func(t *testing.T, trainer *Trainer, r *rand.Rand) {
		if trainer.blocks[0].IsEmbedding() {
			return // finite differences check those
		}
		b := randomBatch(r, 4+r.IntN(9), trainer.side)
		stock := newStockNet(t, trainer, b)
		stock.machine(t)()
		if got, want := mustStep(t, trainer, b, 0), float64(stock.loss.Data().(float32)); !near(got, want, 1e-4) {
			t.Errorf("loss = %v, want %v", got, want)
		}
		_, layers := canonical(trainer)
		gradient := slices.Concat(layers...)
		for i, param := range stock.params {
			value, err := param.Grad()
			if err != nil {
				t.Fatal(err)
			}
			for j, want := range floats(value) {
				if got := gradient[stock.places[i][j]]; !near(float64(got), float64(want), 2e-4) {
					t.Errorf("gradient %d = %v, want %v", stock.places[i][j], got, want)
					return
				}
			}
		}
	})
}
