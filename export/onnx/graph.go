package onnx

import (
	"fmt"
	"math"
	"strings"

	"github.com/deepbf/deepbf/model"
)

// graph collects nodes and constants. A value is known by its name.
type graph struct{ nodes, constants []message }

func (g *graph) op(op string, inputs []string, attributes ...message) string {
	name := fmt.Sprintf("%s_%d", strings.ToLower(op), len(g.nodes))
	g.nodes = append(g.nodes, nodeProto(op, name, inputs, attributes))
	return name
}

func (g *graph) call(op string, inputs ...string) string { return g.op(op, inputs) }

func (g *graph) nextConstant() string { return fmt.Sprintf("constant_%d", len(g.constants)) }

func (g *graph) floats(values []float32, dims ...int) string {
	name := g.nextConstant()
	g.constants = append(g.constants, floatTensor(name, values, dims))
	return name
}

func (g *graph) ints(values ...int) string {
	name := g.nextConstant()
	g.constants = append(g.constants, intTensor(name, values))
	return name
}

// scale adds the scaler. A column's piecewise-linear map is its first scaled
// value plus one ramp per piece, which rises from 0 to 1 across that piece.
func (g *graph) scale(x string, scaler *model.Scaler) string {
	width, pieces := scaler.Width(), 1
	for _, column := range scaler.Columns {
		pieces = max(pieces, len(column.Values)-1)
	}
	base := make([]float32, width)
	starts, ends := make([]float32, width*pieces), make([]float32, width*pieces)
	spans, rises := make([]float32, width*pieces), make([]float32, width*pieces)
	for c, column := range scaler.Columns {
		base[c] = column.Scaled[0]
		for piece := range pieces {
			at := c*pieces + piece
			if spans[at] = 1; piece+1 < len(column.Values) {
				starts[at], ends[at] = column.Values[piece], column.Values[piece+1]
				spans[at], rises[at] = ends[at]-starts[at], column.Scaled[piece+1]-column.Scaled[piece]
			}
		}
	}
	table := func(values []float32) string { return g.floats(values, width, pieces) }
	start, lastAxis := table(starts), g.ints(2)
	x = g.call("Where", g.call("IsNaN", x), g.floats([]float32{0}), x)
	x = g.call("Min", g.call("Max", g.call("Unsqueeze", x, lastAxis), start), table(ends))
	x = g.call("Mul", g.call("Div", g.call("Sub", x, start), table(spans)), table(rises))
	return g.call("Add", g.op("ReduceSum", []string{x, lastAxis}, intAttribute("keepdims", 0)), g.floats(base, width))
}

// network adds the layers, from rows of width scaled values to logits.
func (g *graph) network(x string, width int, network *model.Network) string {
	side, weights := network.Side(), network.Weights()
	x = g.call("Reshape", g.call("Pad", x, g.ints(0, 0, 0, side*side-width)), g.ints(-1, 1, side, side))
	var logits []string
	for _, member := range network.Architecture().Members() {
		logits = append(logits, g.member(x, member, side, weights))
		weights = weights[member.Parameters(side):]
	}
	if len(logits) == 1 {
		return logits[0]
	}
	return g.call("Div", g.call("Sum", logits...), g.floats([]float32{float32(len(logits))}))
}

// member adds one network, from grids to logits.
func (g *graph) member(x string, a model.Architecture, side int, weights []float32) string {
	take := func(count int) []float32 {
		taken := weights[:count]
		weights = weights[count:]
		return taken
	}
	shapes, flat := a.Shapes(side), false
	dense := func(in model.Shape, units int) {
		if !flat { // The weights expect [y][x][channel].
			x, flat = g.call("Flatten", g.op("Transpose", []string{x}, intsAttribute("perm", 0, 2, 3, 1))), true
		}
		inputs := in.Side * in.Side * in.Channels
		x = g.call("Gemm", x, g.floats(take(inputs*units), inputs, units), g.floats(take(units), units))
	}
	for i, layer := range a.Layers {
		in := shapes[i]
		switch layer.Kind {
		case model.MaxPool, model.AvgPool:
			op, size := "MaxPool", min(layer.Size, in.Side)
			if layer.Kind == model.AvgPool {
				op = "AveragePool"
			}
			x = g.op(op, []string{x}, intsAttribute("kernel_shape", size, size), intsAttribute("strides", size, size))
			continue
		case model.Periodic, model.Bins:
			x = g.embedding(x, layer, side, take)
			continue
		case model.Conv:
			k := layer.Size
			filters := g.floats(mapsFirst(take(k*k*in.Channels*layer.Units), k*k, in.Channels, layer.Units), layer.Units, in.Channels, k, k)
			x = g.op("Conv", []string{x, filters, g.floats(take(layer.Units), layer.Units)},
				intsAttribute("kernel_shape", k, k), intsAttribute("pads", (k-1)/2, (k-1)/2, k/2, k/2))
		case model.Dense:
			dense(in, layer.Units)
		}
		if a.CReLU {
			x = g.op("Concat", []string{x, g.call("Neg", x)}, intAttribute("axis", 1))
		}
		x = g.call("Relu", x)
	}
	dense(shapes[len(a.Layers)], 2)
	return g.call("MatMul", x, g.floats([]float32{-1, 1}, 2, 1))
}

// embedding adds an embedding of each cell. Cells lead its shapes, so that MatMul
// gives each a map of its own.
func (g *graph) embedding(x string, layer model.Layer, side int, take func(int) []float32) string {
	cells, waves := side*side, layer.Size
	maps := g.floats(take(cells*waves*layer.Units), cells, waves, layer.Units)
	frequencies, phases := g.floats(take(cells*waves), cells, 1, waves), g.floats(take(cells*waves), cells, 1, waves)
	x = g.op("Transpose", []string{g.call("Reshape", x, g.ints(-1, cells, 1))}, intsAttribute("perm", 1, 0, 2))
	turns := g.call("Add", g.call("Mul", x, frequencies), phases)
	if layer.Kind == model.Bins {
		turns = g.call("Clip", turns, g.floats([]float32{-0.25}), g.floats([]float32{0.25}))
	}
	first := make([]float32, waves)
	first[0] = 1
	features := g.call("Add", g.call("Sin", g.call("Mul", turns, g.floats([]float32{2 * math.Pi}))), g.call("Mul", x, g.floats(first, waves)))
	x = g.op("Transpose", []string{g.call("MatMul", features, maps)}, intsAttribute("perm", 1, 2, 0))
	return g.call("Reshape", x, g.ints(-1, layer.Units, side, side))
}

// mapsFirst reorders filters from [tap][in][out] to ONNX's [out][in][tap].
func mapsFirst(weights []float32, taps, ins, outs int) []float32 {
	reordered := make([]float32, len(weights))
	for at, weight := range weights {
		tap, in, out := at/(ins*outs), at/outs%ins, at%outs
		reordered[(out*ins+in)*taps+tap] = weight
	}
	return reordered
}
