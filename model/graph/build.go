package graph

import (
	"errors"
	"fmt"
	"reflect"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/deepbf/deepbf/model/internal/stack"
)

// building guards Gorgonia's global pools and counters, which making a graph uses.
var building sync.Mutex

// pass is a part of the network that runs in both directions.
type pass interface {
	Forward(x []float32, rows int)
	Backward(x, dy []float32, rows int)
}

// buffers are what a pass fills. One without weights has no gradient, and one
// with no weights before it has no inputGradient.
type buffers struct{ output, inputGradient, gradient []float32 }

// build makes the graph from the input to the loss, differentiates it and
// compiles it. dropout returns what, if anything, goes before a block.
func (t *Trainer) build(dropout func(*stack.Fused) *stack.Dropout) error {
	building.Lock()
	defer building.Unlock()
	g := gorgonia.NewGraph()
	variable := func(name string, values []float32) *gorgonia.Node {
		return gorgonia.NewVector(g, tensor.Float32, gorgonia.WithName(name), gorgonia.WithShape(len(values)), gorgonia.WithValue(vector(values)))
	}
	x, err := variable("input", t.input), error(nil)
	var params gorgonia.Nodes
	for i, block := range t.blocks {
		if d := dropout(block); d != nil {
			if x, err = t.passOp(fmt.Sprint("dropout", i), d, buffers{d.Output, d.InputGradient, nil}).apply(x); err != nil {
				return err
			}
		}
		inputs := gorgonia.Nodes{x}
		if block.Params != nil {
			inputs = append(inputs, variable(fmt.Sprint("params", i), block.Params))
			params = append(params, inputs[1])
		}
		if x, err = t.passOp(fmt.Sprint("block", i), block, buffers{block.Output, block.InputGradient, block.Gradient}).apply(inputs...); err != nil {
			return err
		}
	}
	cost, err := t.loss.op().apply(x)
	if err != nil {
		return err
	}
	// gorgonia.Grad starts from a global node, which would keep every graph alive.
	if _, err := gorgonia.Backpropagate(gorgonia.Nodes{cost}, gorgonia.Nodes{variable("seed", t.loss.seed[:])}, params); err != nil {
		return err
	}
	machine := gorgonia.NewTapeMachine(g)
	t.run, err = runner(machine.Run, machine.Prog())
	return err
}

// passOp returns the op for a pass, whose inputs are x and then any parameters.
// One Backward gives both gradients, so a second op only hands on its result.
func (t *Trainer) passOp(name string, p pass, b buffers) *op {
	backward := func(in []gorgonia.Value) { p.Backward(floats(in[1]), floats(in[0]), len(t.loss.targets)) }
	return &op{
		name: name, result: vector(b.output),
		run: func(in []gorgonia.Value) { p.Forward(floats(in[0]), len(t.loss.targets)) },
		derive: func(inputs gorgonia.Nodes, _, dy *gorgonia.Node) (gorgonia.Nodes, error) {
			operands := append(gorgonia.Nodes{dy}, inputs...)
			if b.gradient == nil {
				dx, err := (&op{name: name + "/dx", result: vector(b.inputGradient), run: backward}).apply(operands...)
				return gorgonia.Nodes{dx}, err
			}
			dw, err := (&op{name: name + "/dw", result: vector(b.gradient), run: backward}).apply(operands...)
			if err != nil || b.inputGradient == nil {
				// Gorgonia wants a node for x even where nothing will read it.
				return gorgonia.Nodes{dw, dw}, err
			}
			dx, err := (&op{name: name + "/dx", result: vector(b.inputGradient)}).apply(dw)
			return gorgonia.Nodes{dx, dw}, err
		},
	}
}

// runner returns a function that runs a compiled program on the caller's
// goroutine. The machine's RunAll locks a thread and starts a goroutine for each
// step, which moves the work between cores and their caches. Its Run does
// neither, but takes instructions that the program keeps in an unexported field.
func runner[Fragment, Program any](run func(Fragment) error, program *Program) (func() error, error) {
	field := reflect.ValueOf(program).Elem().FieldByName("instructions")
	if !field.IsValid() || field.Type() != reflect.TypeFor[Fragment]() {
		return nil, errors.New("this version of Gorgonia is not supported; use v0.9.18")
	}
	instructions := *(*Fragment)(field.Addr().UnsafePointer())
	return func() error { return run(instructions) }, nil
}
