package model

// Shape is the size of the values that pass from one layer to the next.
type Shape struct{ Side, Channels int }

// Shapes returns the shape of the input grid, and then that of each hidden
// layer's output. Of an ensemble it describes the first member.
func (a Architecture) Shapes(side int) []Shape {
	var shapes []Shape
	for _, s := range a.stages(side) {
		shapes = append(shapes, Shape{s.InSide, s.InChannels})
	}
	return shapes
}
