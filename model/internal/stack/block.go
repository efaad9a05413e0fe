package stack

import (
	"math"
	"slices"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// block is a filter with its bias, activation and pool; or a pool alone; or the
// output layer, which has only a filter and a bias; or an embedding.
type block struct {
	set       *kernel.Set
	in, out   Shape
	filter    *filter        // nil for a pool alone
	embedding *embedding     // nil but in an embedding, which has nothing else
	pooling   kernel.Pooling // without slices; no Windows in the output layer
	signs     int            // 2 for CReLU, else 1
}

// options says how to lay a network out.
type options struct {
	crelu bool
	// margins prepares for batches of one row.
	margins bool
	// whole keeps all of a filter's cells, for batch normalisation to average.
	whole bool
}

// newBlocks fuses the stages of a valid architecture.
func newBlocks(set *kernel.Set, stages []Stage, opts options) []*block {
	sides := neededSides(stages, opts.whole)
	in := Shape{side: stages[0].InSide, halves: 1, half: 1, channels: 1}
	var blocks []*block
	var pools []Stage
	switch {
	case stages[0].pools():
		in.half = set.Lanes
	case stages[0].Embeds():
		e := newEmbedding(set, stages[0], stages[1].Kind == Dense)
		blocks, pools, in = []*block{{set: set, in: e.in, embedding: e}}, stages[:1:1], e.out
	}
	for i := len(blocks); i < len(stages); i++ {
		b := &block{set: set, in: in, out: in, signs: 1}
		pool := stages[i]
		if !pool.pools() {
			b.filter = newFilter(set, stages[i], in, sides[i], opts.margins)
			b.in, b.out = b.filter.in, b.filter.out
			pool = Stage{Kind: MaxPool, Size: 1}
			if hidden := i+1 < len(stages); hidden && opts.crelu {
				b.signs, b.out.halves = 2, 2
			}
			if i+1 < len(stages) && stages[i+1].pools() {
				i++
				pool = stages[i]
			}
		}
		b.out.side = sides[i]
		blocks, pools, in = append(blocks, b), append(pools, pool), b.out
	}
	for i, b := range blocks[:len(blocks)-1] {
		b.out = blocks[i+1].in // which may have gained margins
		if b.embedding != nil {
			b.embedding.out = b.out
		} else {
			b.planPool(pools[i])
		}
	}
	return blocks
}

// neededSides returns, for each stage, the side of the top left part of its
// output on which the result depends.
func neededSides(stages []Stage, whole bool) []int {
	sides, need := make([]int, len(stages)), 1
	for i, s := range slices.Backward(stages) {
		switch {
		case s.pools():
			sides[i], need = need, need*s.Size
		case s.Kind == Dense || s.Embeds() || whole:
			sides[i], need = s.OutSide, s.InSide
		default:
			sides[i], need = need, min(s.InSide, need+s.Size/2)
		}
	}
	return sides
}

// fine returns the shape of what the block pools.
func (b *block) fine() Shape {
	if b.filter == nil {
		return b.in
	}
	return b.filter.out
}

func (b *block) planPool(pool Stage) {
	fine := b.fine()
	b.pooling = kernel.Pooling{
		Windows: kernel.NewWindows(b.out.side, pool.Size, fine.line(), fine.cell(), b.out.line(), b.out.cell()),
		FineRow: fine.Row(), CoarseRow: b.out.Row(), Max: pool.Kind == MaxPool, Scale: 1,
	}
	if pool.Kind == AvgPool {
		b.pooling.Scale /= float32(pool.Size * pool.Size)
	}
	if b.filter == nil {
		b.pooling.Floor = float32(math.Inf(-1))
	}
}

// switches returns how many switches the block's pool leaves for each row.
func (b *block) switches() int {
	if b.pooling.Windows == nil {
		return 0
	}
	return b.pooling.Windows.Switches() * b.signs * b.fine().cell() / b.set.Lanes
}

// pool activates and pools z into y.
func (b *block) pool(y, z []float32, switches []uint16, rows int) {
	b.route(y, z, switches, rows, nil)
}

// route pools fine into coarse or, given totals, spreads coarse over fine and
// adds each channel's sum to totals.
func (b *block) route(coarse, fine []float32, switches []uint16, rows int, totals []float32) {
	p, channels := b.pooling, b.fine().cell()
	p.Rows, coarse = rows, coarse[b.out.at(0, 0):]
	for channel := 0; channel < channels; channel += b.set.Lanes {
		for half := range b.signs {
			p.Fine, p.Coarse, p.Switches, p.Sign = fine[channel:], coarse[half*channels+channel:], switches, float32(1-2*half)
			if totals == nil {
				b.set.Pool(&p)
			} else {
				b.set.Spread(&p, totals[channel:], half > 0)
			}
			switches = switches[rows*p.Windows.Switches():]
		}
	}
}

// forward sets y from x, by way of the scratch space z. params holds the stored
// weights and then the biases.
func (b *block) forward(y, x, params, z []float32, switches []uint16, rows int) {
	switch f := b.filter; {
	case b.embedding != nil:
		b.embedding.apply(y, x, params, z, rows)
	case f == nil:
		b.pool(y, x, switches, rows)
	case b.pooling.Windows == nil:
		f.apply(y, x, params, params[f.size():], rows)
	default:
		f.apply(z, x, params, params[f.size():], rows)
		b.pool(y, z, switches, rows)
	}
}

// unpack copies a block's canonical weights and biases from the front of
// canonical to params, and returns the rest of canonical.
func (b *block) unpack(params, canonical []float32) []float32 {
	if e := b.embedding; e != nil {
		e.eachRun(params, canonical, func(stored, canonical []float32) { copy(stored, canonical) })
		return canonical[e.Parameters():]
	}
	f := b.filter
	f.eachRun(params, canonical, func(stored, canonical []float32) { copy(stored, canonical) })
	canonical = canonical[f.FanIn()*f.Units:]
	copy(params[f.size():], canonical[:f.Units])
	return canonical[f.Units:]
}
