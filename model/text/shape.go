package text

import (
	"fmt"

	"github.com/deepbf/deepbf/model/internal/textnet"
)

// Shape is the sizes of an encoder's layers.
type Shape struct {
	// Taps is the width in bytes of the first convolutions: 3, 5 or 7.
	Taps int
	// HostMaps and PathMaps are the maps of both convolutions of a text, and Hidden
	// is the dense layer's width. Each is a multiple of 16 up to 512.
	HostMaps, PathMaps, Hidden int
}

// Input is the layout of a row of codes: the host's, the path's, then the traits.
type Input struct {
	// Host and Path are even, and at most 256.
	Host, Path int
	// A row has Traits traits, each a code below TraitCodes.
	Traits, TraitCodes int
}

// Width returns the number of codes in a row.
func (in Input) Width() int { return textnet.Input(in).Width() }

const shapeFormat = "taps(%d) host(%d) path(%d) dense(%d)"

// String returns a form such as "taps(5) host(96) path(48) dense(128)".
func (s Shape) String() string {
	return fmt.Sprintf(shapeFormat, s.Taps, s.HostMaps, s.PathMaps, s.Hidden)
}

// ParseShape reads what [Shape.String] wrote.
func ParseShape(text string) (Shape, error) {
	var s Shape
	if _, err := fmt.Sscanf(text, shapeFormat, &s.Taps, &s.HostMaps, &s.PathMaps, &s.Hidden); err != nil || s.String() != text {
		return Shape{}, fmt.Errorf("cannot read the encoder's shape %q: write it as %q", text, Shape{5, 96, 48, 128})
	}
	return s, s.Validate(Input{2, 2, 1, 1})
}

// Validate reports why no encoder has this shape and input.
func (s Shape) Validate(in Input) error {
	if s.Taps != 3 && s.Taps != 5 && s.Taps != 7 {
		return fmt.Errorf("the encoder %q needs 3, 5 or 7 taps", s)
	}
	for _, width := range []int{s.HostMaps, s.PathMaps, s.Hidden} {
		if width < 1 || width > 512 || width%textnet.Step != 0 {
			return fmt.Errorf("the widths of the encoder %q must be multiples of %d up to 512", s, textnet.Step)
		}
	}
	isLength := func(n int) bool { return n >= 2 && n <= 256 && n%2 == 0 }
	if !isLength(in.Host) || !isLength(in.Path) || in.Traits < 1 || in.Traits > 64 || in.TraitCodes < 1 || in.TraitCodes > 1<<16 {
		return fmt.Errorf("no encoder takes the input %+v", in)
	}
	return nil
}

// Parameters returns the number of weights.
func (s Shape) Parameters(in Input) int { return textnet.Shape(s).Size(textnet.Input(in)) }

// FLOPs returns the floating-point operations that score texts of these lengths.
func (s Shape) FLOPs(host, path int) float64 {
	tower := func(length, maps int) int { return length*s.Taps*maps + (length+1)/2*2*textnet.PooledTaps*maps*maps }
	return float64(tower(host, s.HostMaps) + tower(path, s.PathMaps) + 2*textnet.Shape(s).Joined()*s.Hidden)
}
