package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/stack"
)

// ErrNotFinite is the error for weights that hold NaN or Infinity, as those of
// a training that has diverged do.
var ErrNotFinite = errors.New("the weights are not finite")

// Network is an architecture with trained weights. It never changes, and is
// safe for concurrent use.
type Network struct {
	architecture Architecture
	side         int
	weights      []float32
	scorers      []*stack.Scorer // one for each member
}

// NewNetwork returns a network over grids of the given side, with a copy of the
// weights. They come layer by layer, the output layer last, each layer's weights
// before its biases, and with any batch normalisation folded in:
//
//	embedding    [cell][wave][channel], then f and then φ as [cell][wave]
//	convolution  [filter row][filter column][input channel][map], then [map]
//	dense        [input row][input column][input channel][unit], then [unit]
//
// After CReLU, the channels are ReLU(x) of every unit and then ReLU(-x) of every
// unit. The output layer's units are benign and malicious, in that order. The members
// of an ensemble follow one another.
func NewNetwork(a Architecture, side int, weights []float32) (*Network, error) {
	if err := a.Validate(side); err != nil {
		return nil, err
	}
	if want := a.Parameters(side); len(weights) != want {
		return nil, fmt.Errorf("%d weights do not fit %q on a %d×%d grid, which has %d", len(weights), a, side, side, want)
	}
	if i := slices.IndexFunc(weights, func(w float32) bool { return w*0 != 0 }); i >= 0 {
		return nil, fmt.Errorf("%w: weight %d is %v", ErrNotFinite, i+1, weights[i])
	}
	n := &Network{architecture: a.clone(), side: side, weights: slices.Clone(weights)}
	for _, member := range a.Members() {
		n.scorers = append(n.scorers, stack.NewScorer(kernel.Best(), member.stages(side), member.CReLU, weights))
		weights = weights[member.Parameters(side):]
	}
	return n, nil
}

// Architecture returns a copy of the network's architecture.
func (n *Network) Architecture() Architecture { return n.architecture.clone() }

// Side returns the side of the network's input grid.
func (n *Network) Side() int { return n.side }

// Weights returns a copy of the weights, in the order that NewNetwork takes.
func (n *Network) Weights() []float32 { return slices.Clone(n.weights) }

// Logits sets each value of dst to the malicious minus the benign logit of a row
// of inputs, whose sigmoid is the probability that the row is malicious. inputs
// must hold len(dst) rows of Side×Side finite values.
//
// A row's result does not depend on the other rows or their number. Logits
// reuses its working memory, and allocates nothing once it is warm.
func (n *Network) Logits(dst, inputs []float32) {
	cells := n.side * n.side
	inputs = inputs[: len(dst)*cells : len(inputs)]
	n.scorers[0].Logits(dst, inputs)
	if len(n.scorers) == 1 {
		return
	}
	var member [96]float32
	for start := 0; start < len(dst); start += len(member) {
		sums := dst[start:min(start+len(member), len(dst))]
		for _, scorer := range n.scorers[1:] {
			scorer.Logits(member[:len(sums)], inputs[start*cells:])
			for i := range sums {
				sums[i] += member[i]
			}
		}
		for i := range sums {
			sums[i] /= float32(len(n.scorers))
		}
	}
}
