package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/deepbf/deepbf/model/internal/stack"
)

// Kind is the type of a layer.
type Kind uint8

// The kinds of layer.
const (
	// Conv is a convolution with stride 1 and zero padding that keeps the side:
	// (Size-1)/2 cells before the grid and Size/2 after it.
	Conv Kind = stack.Conv
	// MaxPool keeps the largest value of each window. The stride is Size, and
	// cells that fill no window are dropped. A window larger than its input
	// shrinks to the input.
	MaxPool Kind = stack.MaxPool
	// AvgPool keeps the mean of each window; the windows are those of MaxPool.
	AvgPool Kind = stack.AvgPool
	// Dense is a fully connected layer. Only dense layers may follow it.
	Dense Kind = stack.Dense
	// Periodic embeds each cell's value x (Gorishniy et al., 2022). It makes Size
	// waves sin(2π·(f·x + φ)), adds x to the first, and maps them linearly to Units
	// channels. Each cell learns its own f, φ and map. An embedding can only be the
	// first layer, and has no bias, normalisation or activation.
	Periodic Kind = stack.Periodic
	// Bins is like Periodic, with f·x + φ held within ±¼: each wave is then one
	// smooth step, as a tree's split is a sharp one.
	Bins Kind = stack.Bins
)

// Layer is one hidden layer. Fields that its kind does not use are zero.
type Layer struct {
	Kind  Kind
	Size  int // side of the filter or of the pool's window, or an embedding's waves
	Units int // maps of a convolution or an embedding, or width of a dense layer
	// Mean and Deviation describe the normal distribution of the initial
	// weights. A Deviation of 0 stands for He's, sqrt(2/n), where n is how
	// many of a unit's inputs lie inside the grid, on average.
	//
	// An embedding has no Mean. Its Deviation, for which 0 stands for 1, is the scale
	// of its initial frequencies: their deviation in Periodic, and in Bins how steep
	// the steps are, of which about three then overlap.
	Mean, Deviation float32
}

// Architecture lists a network's hidden layers; a dense two-way output is
// implied. Each convolution and hidden dense layer ends in a ReLU.
type Architecture struct {
	Layers []Layer
	// BatchNorm normalises each layer's sums before the activation.
	BatchNorm bool
	// CReLU follows a layer's ReLU(x) with ReLU(-x), doubling its outputs.
	CReLU bool
	// Others makes an ensemble, of which this network is the first member: its logit
	// is the mean of all members'. Members have no others of their own.
	Others []Architecture
}

// Members returns each network of an ensemble on its own, or the one network.
func (a Architecture) Members() []Architecture {
	members := append([]Architecture{a}, a.Others...)
	members[0].Others = nil
	return members
}

func (a Architecture) clone() Architecture {
	a.Layers, a.Others = slices.Clone(a.Layers), slices.Clone(a.Others)
	for i, other := range a.Others {
		a.Others[i] = other.clone()
	}
	return a
}

// The limits of what Validate accepts.
const (
	maxSide       = 64
	maxLayers     = 64
	maxMembers    = 64
	maxSize       = 64
	maxWaves      = 512
	maxUnits      = 1 << 14
	maxParameters = 1 << 27
	maxValues     = 1 << 22 // the outputs of all layers for one row
	maxFanIn      = 1 << 20 // the weights of one unit
	maxTaps       = 1 << 24 // cells times taps, over all convolutions
)

// Side returns the side of the smallest square grid that holds width values.
func Side(width int) int {
	return int(math.Ceil(math.Sqrt(float64(max(width, 1)))))
}

// Validate reports why the architecture cannot be built on a grid of the given
// side, or nil if it can.
func (a Architecture) Validate(side int) error {
	if side < 1 || side > maxSide {
		return fmt.Errorf("the grid's side is %d; it must be 1 to %d (at most %d columns)", side, maxSide, maxSide*maxSide)
	}
	if err := a.validateMembers(); err != nil {
		return err
	}
	if n := a.Parameters(side); n > maxParameters {
		return fmt.Errorf("the network has %d parameters; the limit is %d", n, maxParameters)
	}
	values, fanIn, taps := 0, 0, 0
	for _, s := range a.allStages(side) {
		values += s.OutSide * s.OutSide * s.OutChannels
		if s.Embeds() {
			values += s.InSide * s.Size
		} else if s.Units > 0 {
			fanIn = max(fanIn, s.FanIn())
			taps += s.OutSide * s.OutSide * s.Size * s.Size
		}
	}
	switch {
	case values > maxValues:
		return fmt.Errorf("the layers put out %d values for each row; the limit is %d", values, maxValues)
	case fanIn > maxFanIn:
		return fmt.Errorf("a unit has %d inputs; the limit is %d", fanIn, maxFanIn)
	case taps > maxTaps:
		return fmt.Errorf("the filters have %d taps over all cells; the limit is %d", taps, maxTaps)
	}
	return nil
}

func (a Architecture) validateMembers() error {
	if len(a.Others) == 0 {
		return a.validateLayers()
	}
	if len(a.Others) >= maxMembers {
		return fmt.Errorf("the ensemble has %d members; the limit is %d", len(a.Others)+1, maxMembers)
	}
	for i, member := range a.Members() {
		err := member.validateLayers()
		if len(member.Others) > 0 {
			err = errors.New("it is an ensemble itself")
		}
		if err != nil {
			return fmt.Errorf("member %d: %w", i+1, err)
		}
	}
	return nil
}

func (a Architecture) validateLayers() error {
	if len(a.Layers) > maxLayers {
		return fmt.Errorf("the network has %d layers; the limit is %d", len(a.Layers), maxLayers)
	}
	for i, layer := range a.Layers {
		err := layer.validate()
		if err == nil && i > 0 && layer.Embeds() {
			err = errors.New("an embedding must be the first layer")
		}
		if err == nil && i > 0 && a.Layers[i-1].Kind == Dense && layer.Kind != Dense {
			err = errors.New("convolutions and pools must come before dense layers")
		}
		if err != nil {
			return fmt.Errorf("layer %d, %s: %w", i+1, layer, err)
		}
	}
	return nil
}

func (l Layer) validate() error {
	spread := float64(l.Mean) + float64(l.Deviation)
	switch {
	case l.Kind > Bins:
		return errors.New("unknown kind of layer")
	case l.Kind == Dense && l.Size != 0:
		return errors.New("a dense layer has no size")
	case l.Embeds() && (l.Size < 1 || l.Size > maxWaves):
		return fmt.Errorf("the waves must be 1 to %d", maxWaves)
	case l.Embeds() && l.Mean != 0:
		return errors.New("an embedding has no mean")
	case l.Kind != Dense && !l.Embeds() && (l.Size < 1 || l.Size > maxSize):
		return fmt.Errorf("the size must be 1 to %d", maxSize)
	case l.pools() && l != Layer{Kind: l.Kind, Size: l.Size}:
		return errors.New("a pool has only a size")
	case !l.pools() && (l.Units < 1 || l.Units > maxUnits):
		return fmt.Errorf("the width must be 1 to %d", maxUnits)
	case math.IsNaN(spread) || math.IsInf(spread, 0) || l.Deviation < 0:
		return errors.New("the mean must be finite, and the deviation finite and not negative")
	}
	return nil
}

// Embeds reports whether the layer is an embedding.
func (l Layer) Embeds() bool { return l.Kind == Periodic || l.Kind == Bins }

func (l Layer) pools() bool { return l.Kind == MaxPool || l.Kind == AvgPool }

// Parameters returns the number of weights and biases in a trained network,
// which has its batch normalisation folded into them.
func (a Architecture) Parameters(side int) int {
	total := 0
	for _, s := range a.allStages(side) {
		total += s.Parameters()
	}
	return total
}

// FLOPs returns the customary cost of training on one sample: six operations
// for each multiplication of the forward pass, those with padding included, and
// what an embedding spends on its waves.
func (a Architecture) FLOPs(side int) float64 {
	total := 0.0
	for _, s := range a.allStages(side) {
		if s.Embeds() {
			total += float64(stack.WaveFLOPs * s.Size * s.InSide * s.InSide)
		}
		total += 6 * float64(s.FanIn()) * float64(s.Units) * float64(s.OutSide*s.OutSide)
	}
	return total
}

// allStages returns the stages of one member after another.
func (a Architecture) allStages(side int) []stack.Stage {
	stages := a.stages(side)
	for _, other := range a.Others {
		stages = append(stages, other.stages(side)...)
	}
	return stages
}

func (a Architecture) stages(side int) []stack.Stage { return stack.Stages(a.Layers, side, a.CReLU) }
