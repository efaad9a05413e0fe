package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/model/internal/textnet"
	"github.com/deepbf/deepbf/model/text"
)

var smallText = text.Input{Host: 8, Path: 12, Traits: 3, TraitCodes: 20}

// randomTexts returns rows with texts of every length, the empty and the full too.
// A row is malicious if its host has code 5.
func randomTexts(random *rand.Rand, in text.Input, rows int) (codes, targets, weights []float32) {
	for range rows {
		row := make([]float32, in.Width())
		for i := range random.IntN(in.Host + 1) {
			row[i] = float32(1 + random.IntN(9))
		}
		for i := range random.IntN(in.Path + 1) {
			row[in.Host+i] = float32(1 + random.IntN(127))
		}
		for i := range in.Traits {
			row[in.Host+in.Path+i] = float32(random.IntN(in.TraitCodes))
		}
		target := float32(0)
		if slices.Contains(row[:in.Host], 5) {
			target = 1
		}
		codes, targets, weights = append(codes, row...), append(targets, target), append(weights, 0.5+random.Float32())
	}
	return codes, targets, weights
}

// textByDefinition is the encoder as package text describes it, in float64.
func textByDefinition(s text.Shape, in text.Input, w textnet.Weights, row []float32) float64 {
	tower := func(w textnet.Tower, codes []float32, maps int) []float64 {
		if end := slices.Index(codes, 0); end >= 0 {
			codes = codes[:end]
		}
		pairs := (len(codes) + 1) / 2
		pooled := make([]float64, (pairs+2)*maps)
		for position := range 2 * pairs {
			for m := range maps {
				sum := float64(w.First.Bias[m])
				for tap := range s.Taps {
					symbol := 0
					if at := position + tap - s.Taps/2; at >= 0 && at < len(codes) {
						symbol = int(codes[at])
					}
					sum += float64(w.First.Matrix[(tap*128+symbol)*maps+m])
				}
				pooled[(position/2+1)*maps+m] = max(pooled[(position/2+1)*maps+m], sum)
			}
		}
		results := make([]float64, 2*maps)
		for pair := range pairs {
			for m := range maps {
				sum := float64(w.Second.Bias[m])
				for i := range 3 * maps {
					sum += pooled[pair*maps+i] * float64(w.Second.Matrix[i*maps+m])
				}
				results[m] = max(results[m], sum)
				results[maps+m] += max(sum, 0) / 8
			}
		}
		return results
	}
	traits := make([]float64, 32)
	for _, code := range row[in.Host+in.Path:] {
		for i := range traits {
			traits[i] += float64(w.Traits[int(code)*32+i])
		}
	}
	joined := slices.Concat(tower(w.Host, row[:in.Host], s.HostMaps), tower(w.Path, row[in.Host:][:in.Path], s.PathMaps), traits)
	logit := float64(w.Output.Bias[0])
	for unit := range s.Hidden {
		sum := float64(w.Hidden.Bias[unit])
		for i, value := range joined {
			sum += value * float64(w.Hidden.Matrix[i*s.Hidden+unit])
		}
		logit += max(sum, 0) * float64(w.Output.Matrix[unit])
	}
	return logit
}

func TestTextGradientsFollowTheDefinition(t *testing.T) {
	for _, set := range testedSets {
		for _, shape := range []text.Shape{{Taps: 3, HostMaps: 16, PathMaps: 32, Hidden: 16}, {Taps: 7, HostMaps: 80, PathMaps: 16, Hidden: 48}} {
			random := rand.New(rand.NewPCG(1, 2))
			trainer, err := newText(set, shape, smallText, TextOptions{Seed: 3})
			if err != nil {
				t.Fatal(err)
			}
			for i := range trainer.values {
				trainer.values[i] += float32(random.NormFloat64()) / 20
			}
			codes, targets, weights := randomTexts(random, smallText, 70)
			loss := func() (total float64) {
				for i, target := range targets {
					logit := textByDefinition(shape, smallText, trainer.weights, codes[i*smallText.Width():][:smallText.Width()])
					total += float64(weights[i]) * (math.Log1p(math.Exp(logit)) - float64(target)*logit)
				}
				return total / float64(len(targets))
			}
			got, err := trainer.differentiate(codes, targets, weights)
			if want := loss(); err != nil || math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("%s, %s: loss %v (%v), want %v", set.Name, shape, got, err, want)
			}
			parts := func(w textnet.Weights) [][]float32 {
				all := [][]float32{w.Traits}
				for _, d := range []textnet.Dense{w.Host.First, w.Host.Second, w.Path.First, w.Path.Second, w.Hidden, w.Output} {
					all = append(all, d.Matrix, d.Bias)
				}
				return all
			}
			gradients := parts(textnet.Shape(shape).Name(textnet.Input(smallText), trainer.shards[0].gradient))
			for part, values := range parts(trainer.weights) {
				// One step along a random direction checks all of a part's weights at once.
				before, want := slices.Clone(values), 0.0
				base := loss()
				for i := range values {
					values[i] += float32(random.NormFloat64()) * 1e-6
					want += float64(values[i]-before[i]) * float64(gradients[part][i])
				}
				if got := loss() - base; math.Abs(got-want) > 0.02*math.Abs(want)+1e-11 || want == 0 {
					t.Errorf("%s, %s, part %d: the loss moved by %g, and the gradient says %g", set.Name, shape, part, got, want)
				}
				copy(values, before)
			}
		}
	}
}

func TestTextLearnsAlikeOnAnyNumberOfWorkers(t *testing.T) {
	shape := text.Shape{Taps: 3, HostMaps: 16, PathMaps: 16, Hidden: 16}
	var stored [][]byte
	for _, workers := range []int{1, 3} {
		random := rand.New(rand.NewPCG(4, 5))
		trainer, err := NewText(shape, smallText, TextOptions{Seed: 1, Workers: workers})
		if err != nil {
			t.Fatal(err)
		}
		for step := range 100 {
			codes, targets, weights := randomTexts(random, smallText, 1+step%50)
			if _, err := trainer.Step(codes, targets, weights, 0.01); err != nil {
				t.Fatal(err)
			}
		}
		encoder, err := trainer.Encoder()
		if err != nil {
			t.Fatal(err)
		}
		codes, targets, _ := randomTexts(random, smallText, 100)
		logits := make([]float32, len(targets))
		encoder.Logits(logits, codes)
		for i, logit := range logits {
			var alone [1]float32
			encoder.Logits(alone[:], codes[i*smallText.Width():])
			if (logit > 0) != (targets[i] == 1) || alone[0] != logit {
				t.Errorf("row %d has target %v, logit %v, and alone %v", i, targets[i], logit, alone[0])
			}
		}
		data, _ := encoder.MarshalBinary()
		stored = append(stored, data)
	}
	if !slices.Equal(stored[0], stored[1]) {
		t.Error("one worker and three gave different weights")
	}
}

func BenchmarkText(b *testing.B) {
	in := text.Input{Host: 32, Path: 40, Traits: 8, TraitCodes: 2048}
	trainer, _ := NewText(text.Shape{Taps: 5, HostMaps: 128, PathMaps: 64, Hidden: 128}, in, TextOptions{})
	codes, targets, weights := randomTexts(rand.New(rand.NewPCG(1, 1)), in, 512)
	b.Run("train", func(b *testing.B) {
		for b.Loop() {
			_, _ = trainer.Step(codes, targets, weights, 1e-4)
		}
		b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(512*b.N), "µs/row")
	})
	encoder, _ := trainer.Encoder()
	b.Run("score", func(b *testing.B) {
		var logit [1]float32
		for i := 0; b.Loop(); i++ {
			encoder.Logits(logit[:], codes[i%512*in.Width():])
		}
	})
}
