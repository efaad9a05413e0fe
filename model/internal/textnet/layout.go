package textnet

const (
	// Symbols is the number of codes in a text. Code 0 ends it.
	Symbols = 128
	// TraitWidth is the width of the traits' summed embeddings.
	TraitWidth = 32
	// PooledTaps is the width of a tower's second convolution.
	PooledTaps = 3
	// SumScale multiplies the sums over a text, to bring them near its maxima.
	SumScale = 0.125
	// Step divides every width, so that each is whole vectors on every processor.
	Step = 16
)

// Shape has the fields of text.Shape.
type Shape struct{ Taps, HostMaps, PathMaps, Hidden int }

// Input has the fields of text.Input.
type Input struct{ Host, Path, Traits, TraitCodes int }

// Width returns the number of codes in a row.
func (in Input) Width() int { return in.Host + in.Path + in.Traits }

// Dense is a matrix with a row for each input, and a bias for each column.
type Dense struct{ Matrix, Bias []float32 }

// Tower is the two convolutions that read one text. First has a row for each tap
// and symbol, Second for each tap and map.
type Tower struct{ First, Second Dense }

// Weights names the parts of one list of weights, or of their gradients.
type Weights struct {
	Host, Path Tower
	// Traits has a row for each code.
	Traits []float32
	// Hidden reads the host's maxima and sums, the path's, and the traits. Output
	// has one column, and a bias that is padded to Step.
	Hidden, Output Dense
	// Layers holds the same values by the layer: host, path, traits, and the rest.
	Layers [4][]float32
}

// Joined returns the width of what the hidden layer reads.
func (s Shape) Joined() int { return 2*s.HostMaps + 2*s.PathMaps + TraitWidth }

// Size returns the number of weights.
func (s Shape) Size(in Input) int {
	tower := func(maps int) int { return (s.Taps*Symbols + 1 + PooledTaps*maps + 1) * maps }
	return tower(s.HostMaps) + tower(s.PathMaps) + in.TraitCodes*TraitWidth + (s.Joined()+2)*s.Hidden + Step
}

// Name cuts a list of Size values into its parts.
func (s Shape) Name(in Input, values []float32) Weights {
	var w Weights
	start, end := 0, 0
	take := func(n int) []float32 { end += n; return values[end-n : end : end] }
	dense := func(rows, columns int) Dense { return Dense{take(rows * columns), take(max(columns, Step))} }
	tower := func(maps int) Tower { return Tower{dense(s.Taps*Symbols, maps), dense(PooledTaps*maps, maps)} }
	endLayer := func(layer int) { w.Layers[layer], start = values[start:end:end], end }
	w.Host = tower(s.HostMaps)
	endLayer(0)
	w.Path = tower(s.PathMaps)
	endLayer(1)
	w.Traits = take(in.TraitCodes * TraitWidth)
	endLayer(2)
	w.Hidden, w.Output = dense(s.Joined(), s.Hidden), dense(s.Hidden, 1)
	endLayer(3)
	return w
}

// code turns a value into an index below limit. Any other value counts as 0.
func code(value float32, limit int) int {
	if value > 0 && value < float32(limit) {
		return int(value)
	}
	return 0
}
