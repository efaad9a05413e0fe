package stack

import (
	"sync"

	"github.com/deepbf/deepbf/model/internal/kernel"
)

// Scorer runs a trained network. It is safe for concurrent use.
type Scorer struct {
	blocks []*block
	params [][]float32 // for each block
	width  int         // values in an input row
	chunk  int         // rows that go through the layers together
	// Workspaces for one row and for chunk rows.
	single, batch sync.Pool
}

// workspace holds each block's input, the output, and then scratch space.
type workspace struct {
	values   []float32
	switches []uint16
	rows     int
}

const (
	// scorerChunk is a whole number of tiles of most heights.
	scorerChunk = 24
	// scorerValues is the most values in a workspace that has several rows.
	scorerValues = 1 << 22
	// fewRows is the least number of rows that run faster together than apart.
	fewRows = 4
)

// NewScorer packs canonical weights, of which it keeps no part.
func NewScorer(set *kernel.Set, stages []Stage, crelu bool, weights []float32) *Scorer {
	s := &Scorer{blocks: newBlocks(set, stages, options{crelu: crelu, margins: true}), width: stages[0].InSide * stages[0].InSide}
	values, scratch, switches := s.blocks[0].in.Row(), 0, 0
	for _, b := range s.blocks {
		var params []float32
		if f := b.filter; f != nil {
			params = kernel.Floats(f.size() + f.out.half)
			weights = b.unpack(params, weights)
			scratch = max(scratch, f.out.Row())
		} else if e := b.embedding; e != nil {
			params = kernel.Floats(e.size())
			weights = b.unpack(params, weights)
			scratch = max(scratch, e.scratch())
		}
		s.params = append(s.params, params)
		values, switches = values+b.out.Row(), max(switches, b.switches())
	}
	values += scratch
	s.chunk = min(max(scorerValues/values, 1), scorerChunk)
	for pool, rows := range map[*sync.Pool]int{&s.single: 1, &s.batch: s.chunk} {
		pool.New = func() any { return &workspace{kernel.Floats(rows * values), make([]uint16, rows*switches), rows} }
	}
	return s
}

// Logits sets dst to each row's malicious minus benign logit.
func (s *Scorer) Logits(dst, inputs []float32) {
	pool := &s.batch
	if len(dst) < fewRows {
		pool = &s.single
	}
	w := pool.Get().(*workspace)
	for len(dst) > 0 {
		rows := min(len(dst), w.rows)
		s.run(w, dst[:rows], inputs[:rows*s.width])
		dst, inputs = dst[rows:], inputs[rows*s.width:]
	}
	pool.Put(w)
}

func (s *Scorer) run(w *workspace, dst, inputs []float32) {
	x, scratch := w.values, w.values[w.rows*s.blocks[0].in.Row():]
	for _, b := range s.blocks {
		scratch = scratch[w.rows*b.out.Row():]
	}
	s.blocks[0].in.Load(x, inputs)
	for i, b := range s.blocks {
		y := x[w.rows*b.in.Row():]
		b.forward(y, x, s.params[i], scratch, w.switches, len(dst))
		x = y
	}
	stride := s.blocks[len(s.blocks)-1].out.Row()
	for row := range dst {
		dst[row] = x[row*stride+1] - x[row*stride]
	}
}
