package textnet

import "github.com/deepbf/deepbf/model/internal/kernel"

// tower reads one text of each row: a convolution, ReLU and a maximum of pairs,
// then a second convolution, ReLU, and the maximum and the sum over the text.
type tower struct {
	set      *kernel.Set
	training bool
	// The text is length codes from offset of a row, and its results go to column
	// of the joined rows.
	offset, length, column int
	taps, maps             int

	second linear
	// runs holds the windows over so many positions.
	runs []*kernel.Windows

	// symbols holds one text, between margins of symbol 0.
	symbols []uint32
	// indices has, for each position of the sequence and each tap, a row of the first
	// convolution's table.
	indices []uint32
	// texts holds each row's place in the sequence, which has pairs places. A gap
	// comes before the first text and after each.
	texts []span
	pairs int

	first, pooled, sums                    []float32
	dFirst, dPooled, dSums                 []float32
	pairSwitches, maxSwitches, sumSwitches []uint16
}

type span struct{ start, length int }

func newTower(set *kernel.Set, training bool, rows, offset, length, column, taps, maps int) *tower {
	t := &tower{
		set: set, training: training, offset: offset, length: length, column: column, taps: taps, maps: maps,
		second: linear{set, PooledTaps * maps, maps, maps}, symbols: make([]uint32, length+taps), runs: []*kernel.Windows{nil},
	}
	for n := 1; n <= max(length/2, 2); n++ {
		t.runs = append(t.runs, set.NewRun(n, maps))
	}
	values := (rows*(length/2+1) + 1) * maps
	t.indices = make([]uint32, 2*values/maps*taps)
	t.first, t.pooled, t.sums = kernel.Floats(2*values), kernel.Floats(values), kernel.Floats(values)
	switches := values / set.Lanes
	t.pairSwitches, t.maxSwitches, t.sumSwitches = make([]uint16, 2*switches), make([]uint16, switches), make([]uint16, switches)
	if training {
		t.dFirst, t.dPooled, t.dSums = kernel.Floats(2*values), kernel.Floats(values), kernel.Floats(values)
	}
	return t
}

// load lays the texts of rows of codes end to end. Outside a text the first
// convolution reads symbol 0.
func (t *tower) load(codes []float32, width int) {
	t.texts, t.pairs = t.texts[:0], 1
	for ; len(codes) > 0; codes = codes[width:] {
		n, symbols := 0, t.symbols[t.taps/2:]
		for ; n < t.length; n++ {
			if symbols[n] = uint32(code(codes[t.offset+n], Symbols)); symbols[n] == 0 {
				break
			}
		}
		clear(symbols[n:])
		text := span{t.pairs, (n + 1) / 2}
		for position := range 2 * text.length {
			indices := t.indices[(2*text.start+position)*t.taps:][:t.taps]
			for tap, symbol := range t.symbols[position:][:len(indices)] {
				indices[tap] = uint32(tap)*Symbols + symbol
			}
		}
		t.texts = append(t.texts, text)
		if n > 0 {
			t.pairs += text.length + 1
		}
	}
}

// lookup returns the first convolution over a text.
func (t *tower) lookup(text span, table, sequence []float32) kernel.Lookup {
	return kernel.Lookup{
		Table: table, Results: sequence[2*text.start*t.maps:], Indices: t.indices[2*text.start*t.taps:][:2*text.length*t.taps],
		Terms: t.taps, Columns: t.maps, Stride: t.maps,
	}
}

func (t *tower) clearGaps(sequence []float32) {
	clear(sequence[:t.maps])
	for _, text := range t.texts {
		if text.length > 0 {
			clear(sequence[(text.start+text.length)*t.maps:][:t.maps])
		}
	}
}

func (t *tower) pairPooling(fine, coarse []float32) kernel.Pooling {
	return kernel.Pooling{
		Windows: t.runs[2], Fine: fine, Coarse: coarse, Switches: t.pairSwitches,
		Rows: t.pairs, FineRow: 2 * t.maps, CoarseRow: t.maps, Max: true, Sign: 1, Scale: 1,
	}
}

// textPoolings returns the maximum and the sum over a text.
func (t *tower) textPoolings(text span, sequence, results []float32) (maximum, sum kernel.Pooling) {
	switches := text.start * t.maps / t.set.Lanes
	maximum = kernel.Pooling{
		Windows: t.runs[text.length], Fine: sequence[text.start*t.maps:], Coarse: results, Switches: t.maxSwitches[switches:],
		Rows: 1, Max: true, Sign: 1, Scale: 1,
	}
	sum = maximum
	sum.Coarse, sum.Switches, sum.Max, sum.Scale = results[t.maps:], t.sumSwitches[switches:], false, SumScale
	return maximum, sum
}

func (t *tower) forward(joined []float32, stride int, w *Tower, packed []float32) {
	for _, text := range t.texts {
		t.set.Gather(t.lookup(text, w.First.Matrix, t.first), w.First.Bias)
	}
	pairs := t.pairPooling(t.first, t.pooled)
	t.set.Pool(&pairs)
	t.clearGaps(t.pooled)
	t.second.apply(t.sums[t.maps:], t.pooled, packed, w.Second.Bias, max(t.pairs-2, 0))
	for row, text := range t.texts {
		results := joined[row*stride+t.column:][:2*t.maps]
		if text.length == 0 {
			clear(results)
			continue
		}
		maximum, sum := t.textPoolings(text, t.sums, results)
		t.set.Pool(&maximum)
		t.set.Pool(&sum)
	}
}

// backward adds to dw. reversed is the second convolution, run the other way.
func (t *tower) backward(dw *Tower, dJoined []float32, stride int, reversed []float32) {
	var unused [Step]float32
	for row, text := range t.texts {
		if text.length > 0 {
			maximum, sum := t.textPoolings(text, t.dSums, dJoined[row*stride+t.column:])
			t.set.Spread(&maximum, unused[:], false)
			t.set.Spread(&sum, unused[:], true)
		}
	}
	t.clearGaps(t.dSums)
	inner := max(t.pairs-2, 0)
	t.second.accumulate(dw.Second, t.pooled, t.dSums[t.maps:], inner)
	t.second.apply(t.dPooled[t.maps:], t.dSums, reversed, nil, inner)
	t.clearGaps(t.dPooled)
	pairs := t.pairPooling(t.dFirst, t.dPooled)
	t.set.Spread(&pairs, unused[:], false)
	addRows(t.set, dw.First.Bias, t.dFirst, 2*t.pairs)
	for _, text := range t.texts {
		t.set.Scatter(t.lookup(text, dw.First.Matrix, t.dFirst))
	}
}
