package web

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/dataset/trust"
	"github.com/deepbf/deepbf/model/graph"
	"github.com/deepbf/deepbf/model/text"
)

// Input is the layout of the codes that [feature.Codes] writes.
var Input = text.Input{Host: feature.HostCodes, Path: feature.PathCodes, Traits: feature.Traits, TraitCodes: feature.TraitCodes}

// Batch is examples as the encoder takes them.
type Batch struct{ Codes, Targets, Weights []float32 }

func (b Batch) cut(from, to int) Batch {
	return Batch{b.Codes[from*Input.Width() : to*Input.Width()], b.Targets[from:to], b.Weights[from:to]}
}

const chunkRows = 1 << 14

// chunk is a part of the stream, ready to learn from.
type chunk struct {
	examples []example
	profiles []trust.Profile
	Batch
}

// fill draws the next examples, reusing the chunk's memory.
func (c *chunk) fill(ctx context.Context, s *stream, rows, workers int) error {
	c.examples = c.examples[:0]
	for range rows {
		c.examples = append(c.examples, s.next())
	}
	return c.describe(ctx, s.table, workers)
}

func (c *chunk) describe(ctx context.Context, table *trust.Fitted, workers int) error {
	rows, width := len(c.examples), Input.Width()
	if cap(c.profiles) < rows {
		c.profiles = make([]trust.Profile, rows)
		c.Batch = Batch{make([]float32, rows*width), make([]float32, rows), make([]float32, rows)}
	}
	c.profiles, c.Batch = c.profiles[:rows], c.cut(0, rows)
	return inParallel(ctx, rows, workers, func(from, to int) {
		for i := from; i < to; i++ {
			e := c.examples[i]
			c.profiles[i] = table.Newcomer(e.key, e.malicious)
			feature.Codes(c.Codes[i*width:], e.key, &c.profiles[i])
			c.Targets[i], c.Weights[i] = float32(class(e.malicious)), e.weight
		}
	})
}

// inParallel does work on all parts of a range.
func inParallel(ctx context.Context, n, workers int, work func(from, to int)) error {
	const part = 1024
	var group errgroup.Group
	group.SetLimit(max(workers, 1))
	for from := 0; from < n && ctx.Err() == nil; from += part {
		group.Go(guarded(func() error { work(from, min(from+part, n)); return nil }))
	}
	return errors.Join(group.Wait(), ctx.Err())
}

// guarded turns a panic, which on a goroutine of its own would end the program,
// into an error with its stack.
func guarded(work func() error) func() error {
	return func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
			}
		}()
		return work()
	}
}

// encoderTraining trains an encoder on a known number of rows.
type encoderTraining struct {
	*graph.TextTrainer
	random      *rand.Rand
	done, total int
}

func newEncoderTraining(shape text.Shape, rows int, seed uint64, workers int) (*encoderTraining, error) {
	trainer, err := graph.NewText(shape, Input, graph.TextOptions{Seed: seed, WeightDecay: weightDecay, Workers: workers})
	return &encoderTraining{TextTrainer: trainer, random: rand.New(rand.NewPCG(seed, 2)), total: rows}, err
}

// batchRows returns the size of a step: a short training needs more, smaller ones.
func (t *encoderTraining) batchRows() int { return min(max(t.total/2000/64*64, 64), 512) }

const (
	// peakRate is that of a full batch.
	peakRate = 4e-3
	// hiddenBytes is the share of the bytes that a step does not see.
	hiddenBytes = 0.03
	weightDecay = 0.1
)

// learn takes the steps for some rows, whose codes it adds noise to.
func (t *encoderTraining) learn(ctx context.Context, rows Batch) error {
	for from := 0; from < len(rows.Targets); from += t.batchRows() {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := rows.cut(from, min(from+t.batchRows(), len(rows.Targets)))
		t.addNoise(b.Codes)
		// The rate rises over the first 3% of the rows, and then falls to zero.
		done := (float64(t.done) + 0.5*float64(len(b.Targets))) / float64(t.total)
		rate := peakRate * math.Sqrt(float64(t.batchRows())/512) * min(done/0.03, 1) * (1 - done)
		if _, err := t.Step(b.Codes, b.Targets, b.Weights, float32(rate)); err != nil {
			return err
		}
		t.done += len(b.Targets)
	}
	return nil
}

// addNoise hides some bytes and some places, so that the encoder copes with the
// names and the platforms that it has not met.
func (t *encoderTraining) addNoise(codes []float32) {
	const unknownByte, texts = 127, feature.HostCodes + feature.PathCodes
	for ; len(codes) > 0; codes = codes[Input.Width():] {
		for at := 0; ; at++ {
			if at += int(t.random.ExpFloat64() / hiddenBytes); at >= texts {
				break
			}
			if codes[at] > ' ' {
				codes[at] = unknownByte
			}
		}
		if t.random.IntN(16) == 0 {
			codes[texts] = 0
		}
	}
}

// learnBoth trains the encoder and the n-gram weights on one stream.
func learnBoth(ctx context.Context, s *stream, t *encoderTraining, grams *ngram.Learner, workers int, progress func(done float64)) error {
	var c chunk
	for t.done < t.total {
		if err := c.fill(ctx, s, min(chunkRows, t.total-t.done), workers); err != nil {
			return err
		}
		var group errgroup.Group
		group.SetLimit(workers)
		group.Go(guarded(func() error {
			for i, e := range c.examples {
				grams.Learn(e.key, &c.profiles[i], e.malicious, e.weight)
			}
			return nil
		}))
		group.Go(guarded(func() error { return t.learn(ctx, c.Batch) }))
		if err := group.Wait(); err != nil {
			return err
		}
		progress(float64(t.done) / float64(t.total))
	}
	return nil
}
