package ngram

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/deepbf/deepbf/dataset/trust"
)

const (
	// learnerRate is AdaGrad's step.
	learnerRate = 0.045
	// A malicious example whose odds are far below ordinary counts for little. It is
	// mostly on a hacked site, and would teach that an honest name is bad.
	ordinary = 0.1
)

// Learner fits a model of version 2, an example at a time. Its scores have seen
// their answers: a network over them needs examples from other sites.
type Learner struct {
	model    *Model
	buckets  []struct{ weight, squares float32 }
	random   *rand.Rand
	features features
}

// NewLearner returns a learner whose model holds the table. The examples teach
// it words and spelling, whatever their labels, and size its weights.
func NewLearner(table *trust.Table, examples []Example, seed uint64) *Learner {
	size := 1 << min(max(bits.Len(uint(len(examples)))+4, minBits), maxProfiledBits)
	l := &Learner{
		model:   &Model{trust: table, reader: reader{lexicon: make(lexicon, lexiconBytes(size))}},
		buckets: make([]struct{ weight, squares float32 }, size), random: rand.New(rand.NewPCG(seed, 0)),
	}
	l.model.spelling.fit(examples)
	l.model.lexicon.fit(examples)
	return l
}

// Learn takes one step of AdaGrad.
func (l *Learner) Learn(key string, profile *trust.Profile, malicious bool, weight float32) {
	const scale = 1 / (1 - dropout)
	s, mask := &l.features, uint32(len(l.buckets)-1)
	l.model.readProfiled(s, key, profile)
	s.dropOut(l.random.Uint32())
	var sum float32
	for _, hash := range s.hashes[:s.count] {
		sum += l.buckets[hash&mask].weight
	}
	probability := float32(1 / (1 + math.Exp(-float64(sum*scale))))
	slope := weight * scale * (probability - float32(bit(malicious)))
	if malicious {
		slope *= probability / (probability + ordinary*(1-probability))
	}
	if slope*slope < 1e-7 {
		return
	}
	for _, hash := range s.hashes[:s.count] {
		bucket := &l.buckets[hash&mask]
		bucket.squares += slope * slope
		bucket.weight -= learnerRate * slope / float32(math.Sqrt(float64(bucket.squares+damping)))
	}
}

// Model returns the model as it now is.
func (l *Learner) Model() *Model {
	weights := make([]float64, len(l.buckets))
	for i, bucket := range l.buckets {
		weights[i] = float64(bucket.weight)
	}
	m := *l.model
	m.setWeights(weights)
	return &m
}
