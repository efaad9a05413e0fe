package graph

import (
	"fmt"
	"hash"
	"hash/fnv"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// op is a Gorgonia operation that fills a buffer of its own. All values in the
// graph are flat vectors; package stack knows their layout.
type op struct {
	name   string // unique in its graph
	arity  int
	result *tensor.Dense
	run    func(inputs []gorgonia.Value)
	// derive returns the gradient of each input. Ops that compute gradients have
	// none.
	derive func(inputs gorgonia.Nodes, output, gradient *gorgonia.Node) (gorgonia.Nodes, error)
}

var _ gorgonia.SDOp = (*op)(nil)

func vector(values []float32) *tensor.Dense {
	return tensor.New(tensor.WithShape(len(values)), tensor.WithBacking(values))
}

func floats(v gorgonia.Value) []float32 { return v.(*tensor.Dense).Float32s() }

// apply adds the op to the graph of its inputs.
func (o *op) apply(inputs ...*gorgonia.Node) (*gorgonia.Node, error) {
	o.arity = len(inputs)
	return gorgonia.ApplyOp(o, inputs...)
}

func (o *op) Arity() int { return o.arity }

func (o *op) Type() hm.Type {
	types := make([]hm.Type, o.arity+1)
	for i := range types {
		types[i] = hm.TypeVariable('a')
	}
	return hm.NewFnType(types...)
}

func (o *op) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) { return o.result.Shape(), nil }

func (o *op) Do(inputs ...gorgonia.Value) (gorgonia.Value, error) {
	if o.run != nil {
		o.run(inputs)
	}
	return o.result, nil
}

func (o *op) ReturnsPtr() bool      { return false }
func (o *op) CallsExtern() bool     { return false }
func (o *op) OverwritesInput() int  { return -1 }
func (o *op) String() string        { return o.name }
func (o *op) WriteHash(h hash.Hash) { fmt.Fprint(h, o.name) }

func (o *op) Hashcode() uint32 {
	h := fnv.New32a()
	o.WriteHash(h)
	return h.Sum32()
}

func (o *op) DiffWRT(inputs int) []bool {
	differentiable := make([]bool, inputs)
	for i := range differentiable {
		differentiable[i] = true
	}
	return differentiable
}

func (o *op) SymDiff(inputs gorgonia.Nodes, output, gradient *gorgonia.Node) (gorgonia.Nodes, error) {
	if o.derive == nil {
		return nil, fmt.Errorf("%s has no derivative", o.name)
	}
	return o.derive(inputs, output, gradient)
}
