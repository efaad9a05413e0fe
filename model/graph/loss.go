package graph

import (
	"math"

	"gorgonia.org/gorgonia"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// negligible is the gradient below which a row counts as learnt. Products of
// smaller ones become denormal, and slow, on their way back through the layers.
const negligible = 1e-12

// crossEntropy is the weighted mean of a two-way softmax's cross-entropy.
type crossEntropy struct {
	targets, weights []float32 // of the current batch
	total            float64   // of the weights
	stride           int       // of rows of logits
	// The loss, and its gradient with respect to itself, come first in these.
	// Gorgonia would take a vector of one value for a scalar.
	value, seed [2]float32
	slopes      []float64 // for each row, by its malicious logit
	gradient    []float32
}

func newCrossEntropy(batch, stride int) *crossEntropy {
	return &crossEntropy{stride: stride, seed: [2]float32{1}, slopes: make([]float64, batch), gradient: kernel.Floats(batch * stride)}
}

func (c *crossEntropy) op() *op {
	backward := &op{name: "loss/dx", result: vector(c.gradient), run: func(in []gorgonia.Value) { c.backward(floats(in[0])[0]) }}
	return &op{
		name: "loss", result: vector(c.value[:]),
		run: func(in []gorgonia.Value) { c.forward(floats(in[0])) },
		derive: func(_ gorgonia.Nodes, output, seed *gorgonia.Node) (gorgonia.Nodes, error) {
			dx, err := backward.apply(seed, output)
			return gorgonia.Nodes{dx}, err
		},
	}
}

func (c *crossEntropy) forward(logits []float32) {
	loss := 0.0
	for row, target := range c.targets {
		share := 1 / c.total
		if len(c.weights) > 0 {
			share *= float64(c.weights[row])
		}
		lead := float64(logits[row*c.stride+1]) - float64(logits[row*c.stride])
		odds := math.Exp(-math.Abs(lead)) // of the less likely class
		probability := 1 / (1 + odds)
		if lead < 0 {
			probability *= odds
		}
		loss += share * (max(lead, 0) - lead*float64(target) + math.Log(1+odds))
		c.slopes[row] = share * (probability - float64(target))
	}
	c.value[0] = float32(loss)
}

func (c *crossEntropy) backward(seed float32) {
	for row, slope := range c.slopes[:len(c.targets)] {
		if math.Abs(slope) < negligible {
			slope = 0
		}
		c.gradient[row*c.stride], c.gradient[row*c.stride+1] = -seed*float32(slope), seed*float32(slope)
	}
}
