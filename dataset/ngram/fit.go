package ngram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/zeebo/xxh3"
)

// Example is one labelled URL.
type Example struct {
	// Key is the URL's canonical key, and Site its registrable domain.
	Key, Site string
	Malicious bool
	// Weight is the example's share of the loss. Zero means one.
	Weight float32
}

const (
	folds = 5
	// rate and damping are AdaGrad's step and its starting sum of squares.
	rate, damping = 0.05, 0.5
	// dropout is the share of the features that each step leaves out. A new campaign
	// has only some of an old one's features.
	dropout = 0.3
	// benignCost is the weight of a benign example beside a malicious one. It
	// moves the effort towards the low false-block rates that are deployed.
	benignCost = 4
	// Small data takes more passes, until about this many steps have been made.
	wantedSteps, minPasses, maxPasses = 200_000, 3, 12
)

// Fit trains a model. It also returns, for each example, the scores from weights
// that saw nothing of the example's site. The popular sites, if any, are the
// registrable domains that are known to be well established. The same arguments
// give the same result.
func Fit(ctx context.Context, examples []Example, seed uint64, popular ...string) (m *Model, outOfFold [][2]float32, err error) {
	if len(examples) == 0 {
		return nil, nil, errors.New("there are no examples")
	}
	for i, e := range examples {
		if !(e.Weight >= 0 && e.Weight <= 1e6) {
			return nil, nil, fmt.Errorf("example %d has the weight %v: give 0 to 1e6", i, e.Weight)
		}
	}
	m = &Model{reader: reader{domains: newDomains(examples, popular)}}
	m.spelling.fit(examples)
	table := make(foldTable, 1<<min(max(bits.Len(uint(len(examples)))+4, minBits), maxBits))
	m.lexicon = make(lexicon, lexiconBytes(len(table)))
	m.lexicon.fit(examples)
	foldOf := func(e Example) int { return int(xxh3.HashStringSeed(e.Site, seed) % folds) }

	var s features
	random := rand.New(rand.NewPCG(seed, 0))
	for range min(max(wantedSteps/len(examples), minPasses), maxPasses) {
		for _, i := range random.Perm(len(examples)) {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			m.read(&s, examples[i].Key)
			s.dropOut(random.Uint32())
			table.learn(&s, examples[i], foldOf(examples[i]))
		}
	}
	outOfFold = make([][2]float32, len(examples))
	for i, e := range examples {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		m.read(&s, e.Key)
		fold := foldOf(e)
		outOfFold[i] = [2]float32{table.sums(s.host())[fold], table.sums(s.path())[fold]}
	}
	table.store(m)
	return m, outOfFold, nil
}

// foldTable holds the buckets of all folds' models side by side, so that one
// pass and one cache miss for each feature train them all.
type foldTable []struct{ weights, squares [folds]float32 }

func (t foldTable) sums(hashes []uint32) (totals [folds]float32) {
	for _, hash := range hashes {
		for fold, weight := range &t[int(hash)&(len(t)-1)].weights {
			totals[fold] += weight
		}
	}
	return totals
}

// learn takes one step, on features after dropout, in every fold but the example's own.
// The loss adds the cross-entropies of the host's score, of the path's, and of
// their sum: each score has to stand alone, yet an innocent host is blamed less
// for a guilty path.
func (t foldTable) learn(s *features, e Example, own int) {
	const scale = 1 / (1 - dropout)
	target, weight := float32(1), cmp.Or(e.Weight, 1)/2*scale
	if !e.Malicious {
		target, weight = 0, weight*benignCost
	}
	miss := func(logit float32) float32 { return float32(1/(1+math.Exp(-float64(logit)))) - target }
	hosts, paths := t.sums(s.host()), t.sums(s.path())
	var hostSlopes, pathSlopes [folds]float32
	for fold := range folds {
		if fold != own {
			host, path := hosts[fold]*scale, paths[fold]*scale
			joint := miss(host + path)
			hostSlopes[fold] = weight * (joint + miss(host))
			pathSlopes[fold] = weight * (joint + miss(path))
		}
	}
	t.descend(s.host(), &hostSlopes)
	t.descend(s.path(), &pathSlopes)
}

func (t foldTable) descend(hashes []uint32, slopes *[folds]float32) {
	for _, hash := range hashes {
		bucket := &t[int(hash)&(len(t)-1)]
		for fold, slope := range slopes {
			bucket.squares[fold] += slope * slope
			bucket.weights[fold] -= rate * slope / float32(math.Sqrt(float64(bucket.squares[fold]+damping)))
		}
	}
}

// store gives the model the mean of the folds' weights.
func (t foldTable) store(m *Model) {
	means := make([]float64, len(t))
	for i := range t {
		for _, weight := range t[i].weights {
			means[i] += float64(weight) / folds
		}
	}
	m.setWeights(means)
}
