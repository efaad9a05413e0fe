package stack

// The values of model.Kind.
const (
	Conv = iota
	MaxPool
	AvgPool
	Dense
	Periodic
	Bins
)

// classes is the width of the output layer: benign, then malicious.
const classes = 2

// layer has the fields of model.Layer, whose package imports this one.
type layer[K ~uint8] = struct {
	Kind            K
	Size, Units     int
	Mean, Deviation float32
}

// Stage is a layer with the shapes of its input and output. A dense layer is a
// filter as large as its input, and a pool's Size is at most its input's side.
type Stage struct {
	Kind                 uint8
	Size, Units          int
	Mean, Deviation      float32
	InSide, InChannels   int
	OutSide, OutChannels int
}

// FanIn returns the number of weights of one unit.
func (s Stage) FanIn() int {
	if s.Embeds() {
		return s.Size
	}
	return s.Size * s.Size * s.InChannels
}

// Parameters returns the number of values in the stage's trained form.
func (s Stage) Parameters() int {
	if s.Embeds() {
		return s.InSide * s.InSide * s.Size * (s.Units + 2)
	}
	return (s.FanIn() + 1) * s.Units
}

// Embeds reports whether the stage is an embedding, whose Size counts waves.
func (s Stage) Embeds() bool { return s.Kind == Periodic || s.Kind == Bins }

func (s Stage) pools() bool { return s.Kind == MaxPool || s.Kind == AvgPool }

// Stages returns the stages of the hidden layers and then of the output layer.
func Stages[K ~uint8, L ~layer[K]](layers []L, side int, crelu bool) []Stage {
	stages := make([]Stage, 0, len(layers)+1)
	channels := 1
	for _, hidden := range layers {
		l := layer[K](hidden)
		s := Stage{Kind: uint8(l.Kind), Size: l.Size, Units: l.Units, Mean: l.Mean, Deviation: l.Deviation, InSide: side, InChannels: channels}
		if s.pools() {
			s.Size = max(min(s.Size, side), 1)
			side /= s.Size
		} else {
			channels = s.Units
			if crelu && !s.Embeds() {
				channels *= 2
			}
			if s.Kind == Dense {
				s.Size, side = side, 1
			}
		}
		s.OutSide, s.OutChannels = side, channels
		stages = append(stages, s)
	}
	return append(stages, Stage{Kind: Dense, Size: side, Units: classes, InSide: side, InChannels: channels, OutSide: 1, OutChannels: classes})
}
