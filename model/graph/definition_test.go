package graph

import (
	"math"

	"github.com/deepbf/deepbf/model"
)

// grid holds a batch as [row][y][x][channel].
type grid struct {
	rows, side, channels int
	values               []float64
}

func newGrid(rows, side, channels int) grid {
	return grid{rows, side, channels, make([]float64, rows*side*side*channels)}
}

func (g grid) cell(row, y, x int) []float64 {
	return g.values[((row*g.side+y)*g.side+x)*g.channels:][:g.channels]
}

func (g grid) each(visit func(row, y, x int, cell []float64)) {
	for i := range g.rows * g.side * g.side {
		row, y, x := i/g.side/g.side, i/g.side%g.side, i%g.side
		visit(row, y, x, g.cell(row, y, x))
	}
}

// definedLogits is the documented meaning of an architecture, in float64 and
// plain loops. With batch normalisation, each hidden layer's biases are shifts,
// and gains follow them.
func definedLogits(a model.Architecture, side int, params []float64, inputs []float32) []float64 {
	g := grid{len(inputs) / side / side, side, 1, widen(inputs)}
	take := func(n int) []float64 {
		taken := params[:n]
		params = params[n:]
		return taken
	}
	for _, layer := range a.Layers {
		if layer.Kind == model.MaxPool || layer.Kind == model.AvgPool {
			g = definedPool(g, layer)
			continue
		}
		if layer.Embeds() {
			g = definedEmbedding(g, layer, take)
			continue
		}
		g = definedFilter(g, layer, take)
		biases := take(layer.Units)
		if a.BatchNorm {
			definedNorm(g, take(layer.Units))
		}
		g = definedActivation(g, biases, a.CReLU)
	}
	g = definedFilter(g, model.Layer{Kind: model.Dense, Units: 2}, take)
	logits := make([]float64, g.rows)
	g.each(func(row, _, _ int, cell []float64) { logits[row] = cell[1] + params[1] - cell[0] - params[0] })
	return logits
}

func definedFilter(in grid, layer model.Layer, take func(int) []float64) grid {
	size, pad, out := layer.Size, (layer.Size-1)/2, newGrid(in.rows, in.side, layer.Units)
	if layer.Kind == model.Dense {
		size, pad, out = in.side, 0, newGrid(in.rows, 1, layer.Units)
	}
	weights := take(size * size * in.channels * layer.Units)
	out.each(func(row, y, x int, cell []float64) {
		for inY := max(y-pad, 0); inY < min(y-pad+size, in.side); inY++ {
			for inX := max(x-pad, 0); inX < min(x-pad+size, in.side); inX++ {
				tap := (inY-y+pad)*size + inX - x + pad
				for c, value := range in.cell(row, inY, inX) {
					for unit, weight := range weights[(tap*in.channels+c)*layer.Units:][:len(cell)] {
						cell[unit] += value * weight
					}
				}
			}
		}
	})
	return out
}

func definedEmbedding(in grid, layer model.Layer, take func(int) []float64) grid {
	out, waves := newGrid(in.rows, in.side, layer.Units), in.side*in.side*layer.Size
	maps, frequencies, phases := take(waves*layer.Units), take(waves), take(waves)
	out.each(func(row, y, x int, cell []float64) {
		value := in.cell(row, y, x)[0]
		for k := range layer.Size {
			wave := (y*in.side+x)*layer.Size + k
			turns := frequencies[wave]*value + phases[wave]
			if layer.Kind == model.Bins {
				turns = min(max(turns, -0.25), 0.25)
			}
			feature := math.Sin(2 * math.Pi * turns)
			if k == 0 {
				feature += value
			}
			for c := range cell {
				cell[c] += feature * maps[wave*layer.Units+c]
			}
		}
	})
	return out
}

func definedNorm(g grid, gains []float64) {
	count := float64(len(g.values) / g.channels)
	for c, gain := range gains {
		var mean, variance float64
		g.each(func(_, _, _ int, cell []float64) { mean += cell[c] / count })
		g.each(func(_, _, _ int, cell []float64) { variance += (cell[c] - mean) * (cell[c] - mean) / count })
		g.each(func(_, _, _ int, cell []float64) { cell[c] = gain * (cell[c] - mean) / math.Sqrt(variance+1e-5) })
	}
}

func definedActivation(in grid, biases []float64, crelu bool) grid {
	out := in
	if crelu {
		out = newGrid(in.rows, in.side, 2*in.channels)
	}
	out.each(func(row, y, x int, cell []float64) {
		for c, sum := range in.cell(row, y, x) {
			cell[c] = max(sum+biases[c], 0)
			if crelu {
				cell[in.channels+c] = max(-sum-biases[c], 0)
			}
		}
	})
	return out
}

func definedPool(in grid, layer model.Layer) grid {
	size := min(layer.Size, in.side)
	out := newGrid(in.rows, in.side/size, in.channels)
	out.each(func(row, y, x int, cell []float64) {
		for i := range size * size {
			for c, value := range in.cell(row, y*size+i/size, x*size+i%size) {
				if layer.Kind == model.AvgPool {
					cell[c] += value / float64(size*size)
				} else if i == 0 || value > cell[c] {
					cell[c] = value
				}
			}
		}
	})
	return out
}

func definedLoss(logits []float64, targets, weights []float32) float64 {
	var loss, total float64
	for row, logit := range logits {
		target, weight := float64(targets[row]), float64(weights[row])
		loss += weight * (target*math.Log1p(math.Exp(-logit)) + (1-target)*math.Log1p(math.Exp(logit)))
		total += weight
	}
	return loss / total
}

func widen(values []float32) []float64 {
	wide := make([]float64, len(values))
	for i, value := range values {
		wide[i] = float64(value)
	}
	return wide
}
