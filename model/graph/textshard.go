package graph

import (
	"fmt"
	"runtime/debug"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/deepbf/deepbf/model/internal/kernel"
	"github.com/deepbf/deepbf/model/internal/textnet"
)

// textShard is one Gorgonia graph over a trainer's weights, with a gradient of
// its own.
type textShard struct {
	pass     *textnet.Pass
	width    int
	loss     *crossEntropy
	run      func() error
	gradient []float32
	total    float32 // of the loss
}

// newShard makes the graph, differentiates it and compiles it. The first three
// layers each fill their own columns of the joined rows, which the last one reads.
func (t *TextTrainer) newShard() (*textShard, error) {
	shape, input := textnet.Shape(t.shape), textnet.Input(t.input)
	s := &textShard{width: input.Width(), loss: newCrossEntropy(textnet.Rows, 2), gradient: kernel.Floats(len(t.values))}
	gradient := shape.Name(input, s.gradient)
	s.pass = textnet.NewPass(t.set, shape, input, &t.weights, &t.packed, &gradient)

	building.Lock()
	defer building.Unlock()
	g := gorgonia.NewGraph()
	variable := func(name string, values []float32) *gorgonia.Node {
		return gorgonia.NewVector(g, tensor.Float32, gorgonia.WithName(name), gorgonia.WithShape(len(values)), gorgonia.WithValue(vector(values)))
	}
	var params, results gorgonia.Nodes
	for layer, weights := range t.weights.Layers {
		params = append(params, variable(fmt.Sprint("params", layer), weights))
		inputs, output := gorgonia.Nodes{params[layer]}, s.pass.Joined
		if layer == len(t.weights.Layers)-1 {
			inputs, output = append(inputs, results...), s.pass.Logits
		}
		result, err := s.layerOp(layer, output, gradient.Layers[layer]).apply(inputs...)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	cost, err := s.loss.op().apply(results[len(results)-1])
	if err != nil {
		return nil, err
	}
	if _, err := gorgonia.Backpropagate(gorgonia.Nodes{cost}, gorgonia.Nodes{variable("seed", s.loss.seed[:])}, params); err != nil {
		return nil, err
	}
	machine := gorgonia.NewTapeMachine(g)
	s.run, err = runner(machine.Run, machine.Prog())
	return s, err
}

// layerOp returns a layer's op, whose inputs are its weights and then any layers
// that it reads.
func (s *textShard) layerOp(layer int, output, gradient []float32) *op {
	name := fmt.Sprint("text", layer)
	return &op{
		name: name, result: vector(output), run: func([]gorgonia.Value) { s.pass.Forward(layer) },
		derive: func(inputs gorgonia.Nodes, result, dy *gorgonia.Node) (gorgonia.Nodes, error) {
			backward := func(in []gorgonia.Value) { s.pass.Backward(layer, floats(in[0])) }
			dw, err := (&op{name: name + "/dw", result: vector(gradient), run: backward}).apply(dy, result)
			gradients := gorgonia.Nodes{dw}
			for i := 1; i < len(inputs) && err == nil; i++ {
				var dx *gorgonia.Node
				dx, err = (&op{name: fmt.Sprint(name, "/dx", i), result: vector(s.pass.JoinedGradient)}).apply(dw)
				gradients = append(gradients, dx)
			}
			return gradients, err
		},
	}
}

// learn sets the gradient to that of some rows of a batch.
func (s *textShard) learn(codes, targets, weights []float32, batch int) (err error) {
	// On its own goroutine a panic would be out of the caller's reach.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	clear(s.gradient)
	s.total = 0
	for from := 0; from < len(targets); from += textnet.Rows {
		to := min(from+textnet.Rows, len(targets))
		s.pass.Load(codes[from*s.width : to*s.width])
		s.loss.targets, s.loss.weights, s.loss.total = targets[from:to], weights[from:to], float64(batch)
		if err := s.run(); err != nil {
			return err
		}
		s.total += s.loss.value[0]
	}
	return nil
}
