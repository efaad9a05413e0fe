package web

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/text"
)

// Trials is what a short training of an encoder needs, here or on another machine.
// Its codes spell out much of the training URLs.
type Trials struct {
	Train      packedRows `json:"train"`
	Validation packedRows `json:"validation"`
}

// packedRows holds, for each row, its target as a byte, its weight in sixteenths,
// and its codes. A code is a varint, and 0 is followed by how many more zeros follow.
type packedRows struct {
	Rows int    `json:"rows"`
	Data []byte `json:"data"`
}

func (p *packedRows) add(b Batch) {
	for row, target := range b.Targets {
		p.Data = append(p.Data, byte(target), byte(min(16*b.Weights[row], math.MaxUint8)))
		for codes := b.cut(row, row+1).Codes; len(codes) > 0; {
			p.Data = binary.AppendUvarint(p.Data, uint64(codes[0]))
			run := 1
			if codes[0] == 0 {
				for run < len(codes) && codes[run] == 0 {
					run++
				}
				p.Data = append(p.Data, byte(run-1))
			}
			codes = codes[run:]
		}
	}
	p.Rows += len(b.Targets)
}

var errPacked = errors.New("the encoder's rows are damaged")

// each calls use with the rows, some at a time.
func (p packedRows) each(use func(Batch) error) error {
	var b Batch
	for data, left := p.Data, p.Rows; left > 0; {
		b.Codes, b.Targets, b.Weights = b.Codes[:0], b.Targets[:0], b.Weights[:0]
		for ; left > 0 && len(b.Targets) < 4096; left-- {
			if len(data) < 2 {
				return errPacked
			}
			b.Targets, b.Weights, data = append(b.Targets, float32(min(data[0], 1))), append(b.Weights, float32(data[1])/16), data[2:]
			end := len(b.Targets) * Input.Width()
			for len(b.Codes) < end {
				code, size := binary.Uvarint(data)
				if size <= 0 || code == 0 && len(data) == size {
					return errPacked
				}
				if b.Codes, data = append(b.Codes, float32(code)), data[size:]; code == 0 {
					b.Codes, data = append(b.Codes, make([]float32, data[0])...), data[1:]
				}
			}
			if len(b.Codes) > end {
				return errPacked
			}
		}
		if err := use(b); err != nil {
			return err
		}
	}
	return nil
}

// A task names a shape as the layers conv(taps,host maps) conv(3,path maps) dense(hidden).
func taskFor(s text.Shape, seed uint64) evolve.Task {
	return evolve.Task{
		ID: fmt.Sprintf("text-%d-%d-%d-%d", s.Taps, s.HostMaps, s.PathMaps, s.Hidden), Seed: seed, Epochs: 1, FLOPs: cost(s),
		Architecture: model.Architecture{Layers: []model.Layer{
			{Kind: model.Conv, Size: s.Taps, Units: s.HostMaps}, {Kind: model.Conv, Size: 3, Units: s.PathMaps}, {Kind: model.Dense, Units: s.Hidden},
		}},
	}
}

func shapeOf(task evolve.Task) text.Shape {
	l := slices.Concat(task.Architecture.Layers, make([]model.Layer, 3))
	return text.Shape{Taps: l[0].Size, HostMaps: l[0].Units, PathMaps: l[1].Units, Hidden: l[2].Units}
}

// Score is the trials' evolve.TrainFunc. The fitness falls as the loss rises.
func (t *Trials) Score(ctx context.Context, task evolve.Task) (evolve.Result, error) {
	start := time.Now()
	training, err := newEncoderTraining(shapeOf(task), t.Train.Rows, task.Seed, 1)
	if err != nil {
		return evolve.Result{}, err
	}
	if err := t.Train.each(func(b Batch) error { return training.learn(ctx, b) }); err != nil {
		return evolve.Result{}, err
	}
	encoder, err := training.Encoder()
	if err != nil {
		return evolve.Result{Status: evolve.Diverged, Reason: err.Error()}, nil
	}
	var loss, total float64
	err = t.Validation.each(func(b Batch) error {
		logits := make([]float32, len(b.Targets))
		encoder.Logits(logits, b.Codes)
		for i, logit := range logits {
			wrong := float64(logit * (1 - 2*b.Targets[i]))
			loss += float64(b.Weights[i]) * (max(wrong, 0) + math.Log1p(math.Exp(-math.Abs(wrong))))
			total += float64(b.Weights[i])
		}
		return ctx.Err()
	})
	return evolve.Result{Status: evolve.Trained, Fitness: math.Exp(-loss / total), Loss: loss / total, Seconds: time.Since(start).Seconds()}, err
}
