package onnx

import (
	"math"

	"github.com/deepbf/deepbf/export"
)

// categories adds the outputs "category" and "category_probabilities", from the scaled
// values and the verdict's logit, and returns their declarations. Index 0 is benign.
func (g *graph) categories(scaled string, width int, logit string, threshold float64, categories []export.Category) []message {
	constant := func(value float32) string { return g.floats([]float32{value}) }
	var logits []string
	for _, category := range categories {
		x := g.call("Mul", "probability", constant(0))
		if category.Network != nil {
			x = g.network(scaled, width, category.Network)
		}
		logits = append(logits, g.call("Add", g.call("Mul", x, constant(category.Scale)), constant(category.Offset)))
	}
	columns := intAttribute("axis", 1)
	joined := g.op("Concat", logits, columns)
	benign, attacks := g.call("Sub", constant(1), "probability"), g.call("Mul", g.op("Softmax", []string{joined}, columns), "probability")

	// A float32 probability is too coarse near 1, so the threshold applies to the logit.
	least := math.Inf(1)
	if threshold < 1 {
		least = math.Log(threshold / (1 - threshold))
	}
	allowed, attack := g.call("Less", logit, constant(float32(least))), g.call("Add", g.op("ArgMax", []string{joined}, columns), g.ints(1))
	none := g.ints(0)
	g.nodes = append(g.nodes,
		nodeProto("Where", "category", []string{allowed, none, attack}, nil),
		nodeProto("Concat", "category_probabilities", []string{benign, attacks}, []message{columns}))
	return []message{typedRowsInfo("category", tensorInt64, 1), rowsInfo("category_probabilities", 1+len(categories))}
}
