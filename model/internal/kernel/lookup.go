package kernel

import "slices"

// Lookup ties each row of Results to Terms rows of a table, which Indices lists
// result by result. Rows have Columns values, a whole number of vectors. Those of
// the table abut, and those of Results lie Stride apart.
type Lookup struct {
	Table, Results         []float32
	Indices                []uint32
	Terms, Columns, Stride int
}

// lookupVectors is the width of the widest lookup routine.
const lookupVectors = 6

type lookupArgs struct {
	table, results, bias          *float32
	indices                       *uint32
	n, terms, tableRow, resultRow int
}

// Gather sets each result to bias plus its rows of the table, added in order. A
// nil bias stands for zeros.
func (s *Set) Gather(l Lookup, bias []float32) {
	if s.asm == nil || len(l.Indices) == 0 {
		gatherGo(l, bias)
		return
	}
	l.run(s.Lanes, &s.asm.gather, bias)
}

// Scatter is the gradient of Gather: it adds each result to its rows of the table.
func (s *Set) Scatter(l Lookup) {
	if s.asm == nil || len(l.Indices) == 0 {
		scatterGo(l)
		return
	}
	l.run(s.Lanes, &s.asm.scatter, nil)
}

func (l Lookup) run(lanes int, routines *[lookupVectors]func(lookupArgs), bias []float32) {
	n := len(l.Indices) / l.Terms
	reach(l.Table, (int(slices.Max(l.Indices))+1)*l.Columns-1)
	reach(l.Results, (n-1)*l.Stride+l.Columns-1)
	args := lookupArgs{
		indices: reach(l.Indices, l.Terms-1), n: n, terms: l.Terms, tableRow: floatBytes * l.Columns, resultRow: floatBytes * l.Stride,
	}
	for first := 0; first < l.Columns; first += lookupVectors * lanes {
		vectors := min((l.Columns-first)/lanes, lookupVectors)
		args.table, args.results, args.bias = &l.Table[first], &l.Results[first], &zeros[0]
		if bias != nil {
			args.bias = reach(bias[first:], vectors*lanes-1)
		}
		routines[vectors-1](args)
	}
}

// pair returns the result and the row of the table that an entry of Indices ties.
func (l Lookup) pair(entry int) (result, row []float32) {
	return l.Results[entry/l.Terms*l.Stride:][:l.Columns], l.Table[int(l.Indices[entry])*l.Columns:][:l.Columns]
}

func gatherGo(l Lookup, bias []float32) {
	for entry := range l.Indices {
		result, row := l.pair(entry)
		if entry%l.Terms == 0 {
			clear(result[copy(result, bias):])
		}
		for c, value := range row {
			result[c] += value
		}
	}
}

func scatterGo(l Lookup) {
	for entry := range l.Indices {
		result, row := l.pair(entry)
		for c, value := range result {
			row[c] += value
		}
	}
}
