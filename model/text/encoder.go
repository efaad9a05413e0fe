package text

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/textnet"
)

// Encoder scores rows of codes. It never changes, and is safe for concurrent use.
type Encoder struct {
	shape   Shape
	input   Input
	values  []float32
	weights textnet.Weights
	packed  textnet.Packed
	passes  sync.Pool
}

// ErrNotFinite reports a weight that is infinite or no number.
var ErrNotFinite = errors.New("a weight of the encoder is not finite")

// New returns the encoder with the given weights, rounded as they are stored.
func New(shape Shape, input Input, weights []float32) (*Encoder, error) {
	if err := shape.Validate(input); err != nil {
		return nil, err
	}
	if want := shape.Parameters(input); len(weights) != want {
		return nil, fmt.Errorf("the encoder %q takes %d weights, not %d", shape, want, len(weights))
	}
	e := &Encoder{shape: shape, input: input, values: kernel.Floats(len(weights))}
	for i, weight := range weights {
		if !(math.Abs(float64(weight)) < 1e38) {
			return nil, ErrNotFinite
		}
		e.values[i] = math.Float32frombits((math.Float32bits(weight) + 1<<15) &^ (1<<16 - 1))
	}
	e.weights = textnet.Shape(shape).Name(textnet.Input(input), e.values)
	e.packed.Update(kernel.Best(), textnet.Shape(shape), &e.weights, false)
	e.passes.New = func() any {
		return textnet.NewPass(kernel.Best(), textnet.Shape(shape), textnet.Input(input), &e.weights, &e.packed, nil)
	}
	return e, nil
}

// Shape returns the sizes of the layers.
func (e *Encoder) Shape() Shape { return e.shape }

// Input returns the layout of a row.
func (e *Encoder) Input() Input { return e.input }

// Logits writes the log-odds that each row of codes is malicious, without
// allocating. A row's result does not depend on the other rows.
func (e *Encoder) Logits(dst, codes []float32) {
	pass, width := e.passes.Get().(*textnet.Pass), e.input.Width()
	for first := 0; first < len(dst); first += textnet.Rows {
		rows := min(textnet.Rows, len(dst)-first)
		pass.Load(codes[first*width:][:rows*width])
		for layer := range e.weights.Layers {
			pass.Forward(layer)
		}
		for row := range rows {
			dst[first+row] = pass.Logits[2*row+1]
		}
	}
	e.passes.Put(pass)
}

// Tensors returns the weights by name, to be read only. In their stored order
// they are host.first, host.second, path.first, path.second, traits, hidden and
// output, each but traits followed by its NAME.bias. A matrix has a row for each
// input, by tap and then by code or map. The hidden layer reads the host's maxima
// and sums, the path's, and the traits. Only the first of output.bias counts.
func (e *Encoder) Tensors() map[string][]float32 {
	w := &e.weights
	tensors := map[string][]float32{"traits": w.Traits}
	for name, layer := range map[string]textnet.Dense{
		"host.first": w.Host.First, "host.second": w.Host.Second, "path.first": w.Path.First, "path.second": w.Path.Second,
		"hidden": w.Hidden, "output": w.Output,
	} {
		tensors[name], tensors[name+".bias"] = layer.Matrix, layer.Bias
	}
	return tensors
}
