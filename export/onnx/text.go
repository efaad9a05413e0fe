package onnx

import "github.com/deepbf/deepbf/model/text"

// columns takes count columns of x.
func (g *graph) columns(x string, first, count int) string {
	return g.call("Slice", x, g.ints(first), g.ints(first+count), g.ints(1))
}

func (g *graph) cast(x string, to int) string {
	return g.op("Cast", []string{x}, intAttribute("to", to))
}

// encoder adds the text encoder, from the codes that start at a column of x to
// their logit.
func (g *graph) encoder(x string, first int, e *text.Encoder) string {
	shape, in, w := e.Shape(), e.Input(), e.Tensors()
	traits := g.cast(g.columns(x, first+in.Host+in.Path, in.Traits), tensorInt64)
	traits = g.call("Gather", g.floats(w["traits"], in.TraitCodes, len(w["traits"])/in.TraitCodes), traits)
	x = g.op("Concat", []string{
		g.tower(g.columns(x, first, in.Host), in.Host, shape.Taps, w, "host"),
		g.tower(g.columns(x, first+in.Host, in.Path), in.Path, shape.Taps, w, "path"),
		g.op("ReduceSum", []string{traits, g.ints(1)}, intAttribute("keepdims", 0)),
	}, intAttribute("axis", 1))
	x = g.call("Gemm", x, g.floats(w["hidden"], len(w["hidden"])/shape.Hidden, shape.Hidden), g.floats(w["hidden.bias"], shape.Hidden))
	return g.call("Gemm", g.call("Relu", x), g.floats(w["output"], shape.Hidden, 1), g.floats(w["output.bias"][:1], 1))
}

// tower adds the convolutions over one text, whose codes are padded with zeros.
// A mask keeps the pairs beyond its end at zero.
func (g *graph) tower(codes string, length, taps int, w map[string][]float32, name string) string {
	table, maps := w[name+".first"], len(w[name+".first.bias"])
	symbols := len(table) / taps / maps
	padded := g.cast(g.call("Pad", codes, g.ints(0, taps/2, 0, taps/2)), tensorInt64)
	x := g.floats(w[name+".first.bias"], maps)
	for tap := range taps {
		x = g.call("Add", x, g.call("Gather", g.floats(table[tap*symbols*maps:][:symbols*maps], symbols, maps), g.columns(padded, tap, length)))
	}
	pairs := func(x string) string {
		return g.op("MaxPool", []string{x}, intsAttribute("kernel_shape", 2), intsAttribute("strides", 2))
	}
	mask := pairs(g.call("Unsqueeze", g.call("Min", codes, g.floats([]float32{1})), g.ints(1)))
	x = g.call("Mul", g.call("Relu", pairs(g.op("Transpose", []string{x}, intsAttribute("perm", 0, 2, 1)))), mask)

	const width = 3
	filters := g.floats(mapsFirst(w[name+".second"], width, maps, maps), maps, maps, width)
	x = g.op("Conv", []string{x, filters, g.floats(w[name+".second.bias"], maps)}, intsAttribute("kernel_shape", width), intsAttribute("pads", 1, 1))
	x = g.call("Mul", g.call("Relu", x), mask)
	return g.op("Concat", []string{
		g.op("ReduceMax", []string{x}, intsAttribute("axes", 2), intAttribute("keepdims", 0)),
		g.call("Mul", g.op("ReduceSum", []string{x, g.ints(2)}, intAttribute("keepdims", 0)), g.floats([]float32{0.125})),
	}, intAttribute("axis", 1))
}
