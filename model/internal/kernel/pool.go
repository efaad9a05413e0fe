package kernel

// Windows lists the windows of a pool by their offsets in a fine and a coarse row.
type Windows struct {
	cells                             []int32 // a corner in the fine row, then its result in the coarse one
	window                            []int32 // a window's values, from its corner
	size                              int
	lastCorner, lastValue, lastCoarse int
}

// NewWindows returns side×side windows of size×size cells, given the strides of
// lines and of cells in both rows.
func NewWindows(side, size, fineLine, fineCell, coarseLine, coarseCell int) *Windows {
	w := &Windows{size: size}
	for i := range size * size {
		w.lastValue = i/size*fineLine + i%size*fineCell
		w.window = append(w.window, int32(w.lastValue))
	}
	for i := range side * side {
		w.lastCorner, w.lastCoarse = size*(i/side*fineLine+i%side*fineCell), i/side*coarseLine+i%side*coarseCell
		w.cells = append(w.cells, int32(w.lastCorner), int32(w.lastCoarse))
	}
	return w
}

// Switches returns how many switches the windows of one row take.
func (w *Windows) Switches() int { return len(w.cells) / 2 * len(w.window) }

// Pooling is an activation and a pool over one vector of channels.
type Pooling struct {
	Windows      *Windows
	Fine, Coarse []float32
	// Switches has a bit for each fine value, set if it rose above Floor and, in a
	// maximum, above the values before it. That is all the gradient needs.
	Switches                 []uint16
	Rows, FineRow, CoarseRow int
	// Max takes a window's maximum in place of its sum.
	Max bool
	// A fine value x counts as max(Sign·x, Floor), and results are multiplied by Scale.
	Sign, Floor, Scale float32
}

type poolArgs struct {
	fine, coarse, total                            *float32
	switches                                       *uint16
	cells, window                                  *int32
	nCells, nWindow, rows, fineRow, coarseRow, add int
	sign, floor, scale                             float32
}

type poolRoutines struct{ pool, spread func(poolArgs) }

// unrolled is the largest side of a window that has routines of its own.
const unrolled = 3

func (r *routines) pooling(p *Pooling, add bool) poolRoutines {
	size := p.Windows.size
	if size > unrolled || add {
		size = 0
	}
	if p.Max {
		return r.max[size]
	}
	return r.sum[size]
}

func (p *Pooling) args(lanes int) poolArgs {
	w := p.Windows
	return poolArgs{
		fine:     reach(p.Fine, (p.Rows-1)*p.FineRow+w.lastCorner+w.lastValue+lanes-1),
		coarse:   reach(p.Coarse, (p.Rows-1)*p.CoarseRow+w.lastCoarse+lanes-1),
		switches: reach(p.Switches, p.Rows*w.Switches()-1),
		cells:    &w.cells[0], nCells: len(w.cells) / 2, window: &w.window[0], nWindow: len(w.window),
		rows: p.Rows, fineRow: floatBytes * p.FineRow, coarseRow: floatBytes * p.CoarseRow,
		sign: p.Sign, floor: p.Floor, scale: p.Scale,
	}
}

// Pool fills Coarse and Switches from Fine.
func (s *Set) Pool(p *Pooling) {
	if s.asm == nil {
		poolGo(p, s.Lanes)
		return
	}
	s.asm.pooling(p, false).pool(p.args(s.Lanes))
}

// Spread is the gradient of Pool: it hands the gradients in Coarse to the values
// that counted, in Fine, adding to what Fine holds if add is set. It also adds
// each channel's shares to total.
func (s *Set) Spread(p *Pooling, total []float32, add bool) {
	if s.asm == nil {
		spreadGo(p, total[:s.Lanes], add)
		return
	}
	args := p.args(s.Lanes)
	args.total, args.scale = reach(total, s.Lanes-1), p.Sign*p.Scale
	if add {
		args.add = 1
	}
	s.asm.pooling(p, add).spread(args)
}

// each visits the windows of all rows.
func (p *Pooling) each(lanes int, visit func(fine, coarse []float32, switches []uint16)) {
	cells, size, switches := p.Windows.cells, len(p.Windows.window), p.Switches
	for row := range p.Rows {
		for i := 0; i < len(cells); i += 2 {
			visit(p.Fine[row*p.FineRow+int(cells[i]):], p.Coarse[row*p.CoarseRow+int(cells[i+1]):][:lanes], switches[:size])
			switches = switches[size:]
		}
	}
}

func poolGo(p *Pooling, lanes int) {
	p.each(lanes, func(fine, coarse []float32, switches []uint16) {
		clear(switches)
		for lane := range coarse {
			bar, sum := p.Floor, float32(0)
			for i, offset := range p.Windows.window {
				value := p.Sign * fine[int(offset)+lane]
				var above uint16
				if value > bar {
					above = 1
				}
				switches[i] |= above << (lane % maxLanes)
				if value = max(value, bar); p.Max {
					bar, sum = value, value
				} else {
					sum += value
				}
			}
			coarse[lane] = p.Scale * sum
		}
	})
}

func spreadGo(p *Pooling, total []float32, add bool) {
	p.each(len(total), func(fine, coarse []float32, switches []uint16) {
		var taken uint16
		for i := len(switches) - 1; i >= 0; i-- {
			switchBits, values := switches[i]&^taken, fine[p.Windows.window[i]:][:len(total)]
			if p.Max {
				taken |= switchBits
			}
			if !add {
				clear(values)
			}
			for lane := range values {
				share := p.Sign * p.Scale * coarse[lane] * float32(switchBits>>(lane%maxLanes)&1)
				values[lane] += share
				total[lane] += share
			}
		}
	})
}
