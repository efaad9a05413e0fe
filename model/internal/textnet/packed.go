package textnet

import "github.com/deepbf/deepbf/model/internal/kernel"

// Packed holds copies of the large matrices in the order in which products read them.
type Packed struct{ host, path, hidden packedMatrix }

type packedMatrix struct {
	// backward carries gradients back to the layer's input: each tap's matrix is
	// transposed, and the taps are reversed.
	forward, backward []float32
}

// Update makes the copies follow the weights. Only training needs the way back.
func (p *Packed) Update(set *kernel.Set, s Shape, w *Weights, training bool) {
	p.host.update(set, w.Host.Second.Matrix, PooledTaps, s.HostMaps, s.HostMaps, training)
	p.path.update(set, w.Path.Second.Matrix, PooledTaps, s.PathMaps, s.PathMaps, training)
	p.hidden.update(set, w.Hidden.Matrix, 1, s.Joined(), s.Hidden, training)
}

func (m *packedMatrix) update(set *kernel.Set, matrix []float32, taps, inputs, outputs int, training bool) {
	if m.forward == nil {
		m.forward = kernel.Floats(len(matrix))
	}
	for first, width := range panels(set, outputs) {
		for row := range taps * inputs {
			copy(m.forward[first*taps*inputs+row*width:], matrix[row*outputs+first:][:width])
		}
	}
	if !training {
		return
	}
	if m.backward == nil {
		m.backward = kernel.Floats(len(matrix))
	}
	for first, width := range panels(set, inputs) {
		for tap := range taps {
			panel := m.backward[first*taps*outputs+(taps-1-tap)*outputs*width:]
			set.Transpose(panel, matrix[(tap*inputs+first)*outputs:], width, outputs, width, outputs)
		}
	}
}
