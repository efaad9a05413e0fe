package textnet

import "github.com/deepbf/deepbf/model/internal/kernel"

// Rows is the most rows in a pass. Their values then fit the second-level cache.
const Rows = 16

// Pass holds the values of one run through the encoder. Its layers, numbered as
// in [Weights.Layers], run in rising order forward and in falling order backward.
type Pass struct {
	set     *kernel.Set
	shape   Shape
	in      Input
	weights *Weights
	packed  *Packed
	rows    int

	towers  [2]*tower
	traits  []uint32
	hidden  linear
	neurons *kernel.Windows

	// Joined is the first three layers' result, and Logits the last one's: for each
	// row a 0 and its log-odds.
	Joined, Logits []float32
	sums, active   []float32
	switches       []uint16

	// The rest serves training.
	gradient *Weights
	// JoinedGradient is the gradient of Joined.
	JoinedGradient []float32
	dSums, dActive []float32
}

// NewPass returns a pass over the weights. To train, give the gradient that it
// adds to; otherwise that is nil.
func NewPass(set *kernel.Set, s Shape, in Input, weights *Weights, packed *Packed, gradient *Weights) *Pass {
	training := gradient != nil
	p := &Pass{
		set: set, shape: s, in: in, weights: weights, gradient: gradient, packed: packed,
		towers: [2]*tower{
			newTower(set, training, Rows, 0, in.Host, 0, s.Taps, s.HostMaps),
			newTower(set, training, Rows, in.Host, in.Path, 2*s.HostMaps, s.Taps, s.PathMaps),
		},
		hidden: linear{set, s.Joined(), s.Joined(), s.Hidden}, neurons: set.NewRun(1, s.Hidden),
		Joined: kernel.Floats(Rows * s.Joined()), Logits: make([]float32, 2*Rows),
		sums: kernel.Floats(Rows * s.Hidden), active: kernel.Floats(Rows * s.Hidden), switches: make([]uint16, Rows*s.Hidden/set.Lanes),
	}
	if training {
		p.JoinedGradient, p.dSums, p.dActive = kernel.Floats(len(p.Joined)), kernel.Floats(len(p.sums)), kernel.Floats(len(p.sums))
	}
	return p
}

// Load makes 1 to Rows rows of codes the input.
func (p *Pass) Load(codes []float32) {
	width := p.in.Width()
	p.rows = len(codes) / width
	for _, t := range p.towers {
		t.load(codes, width)
	}
	p.traits = p.traits[:0]
	for row := range p.rows {
		for _, value := range codes[(row+1)*width-p.in.Traits : (row+1)*width] {
			p.traits = append(p.traits, uint32(code(value, p.in.TraitCodes)))
		}
	}
}

func (p *Pass) traitLookup(table, joined []float32) kernel.Lookup {
	stride := p.shape.Joined()
	return kernel.Lookup{
		Table: table, Results: joined[stride-TraitWidth:], Indices: p.traits, Terms: p.in.Traits, Columns: TraitWidth, Stride: stride,
	}
}

func (p *Pass) rectifier(sums, active []float32) kernel.Pooling {
	return kernel.Pooling{
		Windows: p.neurons, Fine: sums, Coarse: active, Switches: p.switches,
		Rows: p.rows, FineRow: p.shape.Hidden, CoarseRow: p.shape.Hidden, Max: true, Sign: 1, Scale: 1,
	}
}

// Forward runs a layer.
func (p *Pass) Forward(layer int) {
	w, stride := p.weights, p.shape.Joined()
	switch layer {
	case 0:
		p.towers[0].forward(p.Joined, stride, &w.Host, p.packed.host.forward)
	case 1:
		p.towers[1].forward(p.Joined, stride, &w.Path, p.packed.path.forward)
	case 2:
		p.set.Gather(p.traitLookup(w.Traits, p.Joined), nil)
	default:
		p.hidden.apply(p.sums, p.Joined, p.packed.hidden.forward, w.Hidden.Bias, p.rows)
		rectifier := p.rectifier(p.sums, p.active)
		p.set.Pool(&rectifier)
		for row := range p.rows {
			logit := w.Output.Bias[0]
			for i, value := range p.active[row*p.shape.Hidden:][:p.shape.Hidden] {
				logit += value * w.Output.Matrix[i]
			}
			p.Logits[2*row+1] = logit
		}
	}
}

// Backward adds a layer's gradient, given that of its result.
func (p *Pass) Backward(layer int, dy []float32) {
	dw, stride := p.gradient, p.shape.Joined()
	switch layer {
	case 0:
		p.towers[0].backward(&dw.Host, dy, stride, p.packed.host.backward)
	case 1:
		p.towers[1].backward(&dw.Path, dy, stride, p.packed.path.backward)
	case 2:
		p.set.Scatter(p.traitLookup(dw.Traits, dy))
	default:
		width := p.shape.Hidden
		for row := range p.rows {
			slope, active, dActive := dy[2*row+1], p.active[row*width:][:width], p.dActive[row*width:][:width]
			dw.Output.Bias[0] += slope
			for i, weight := range p.weights.Output.Matrix {
				dw.Output.Matrix[i] += slope * active[i]
				dActive[i] = slope * weight
			}
		}
		var unused [Step]float32
		rectifier := p.rectifier(p.dSums, p.dActive)
		p.set.Spread(&rectifier, unused[:], false)
		p.hidden.accumulate(dw.Hidden, p.Joined, p.dSums, p.rows)
		linear{p.set, width, width, stride}.apply(p.JoinedGradient, p.dSums, p.packed.hidden.backward, nil, p.rows)
	}
}
