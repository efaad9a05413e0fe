// Package explain asks a model which parts of a URL its score rests on.
//
// It takes away each part in turn, or puts a neutral one in its place, and scores the URL again. That needs no knowledge
// of the model, and each reason is a fact that anyone can check with another URL.
package explain

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	maxReasons = 5
	// A part is left out if it weighs under minShare of the weightiest, or if a piece of it has mostShare of its weight.
	minShare  = 0.05
	mostShare = 0.8
)

// A Model writes the score of each key to scores.
type Model func(scores []float64, keys []string)

// A Reason is a part of a URL, in words, and how far the score moves towards the threshold without it.
type Reason struct {
	Text   string  `json:"text"`
	Weight float64 `json:"weight"`
}

type weighed struct {
	part
	score, weight float64
}

// Reasons returns a key's score, and the parts that most put it on its side of the threshold, the weightiest first.
func Reasons(model Model, key, site string, threshold float64) (score float64, reasons []Reason) {
	score, parts := weigh(model, key, site, threshold)
	for _, p := range parts {
		reasons = append(reasons, Reason{fmt.Sprintf("%s: %s the score is %.4f", p.name, p.change, p.score), p.weight})
	}
	if reasons == nil {
		reasons = []Reason{{Text: "the URL as a whole: no one part moves the score that way"}}
	}
	return score, reasons
}

func weigh(model Model, key, site string, threshold float64) (score float64, chosen []weighed) {
	parts, keys := partsOf(key, site), []string{key}
	for _, p := range parts {
		keys = append(keys, p.without...)
	}
	scores := make([]float64, len(keys))
	model(scores, keys)
	score, scores = scores[0], scores[1:]

	all := make([]weighed, len(parts))
	for i, p := range parts {
		// The median is the score of a real URL, and is not swayed by one odd stand-in.
		others := scores[:len(p.without)]
		slices.Sort(others)
		all[i] = weighed{part: p, score: others[len(others)/2]}
		if all[i].weight = score - all[i].score; score < threshold {
			all[i].weight = -all[i].weight
		}
		scores = scores[len(others):]
	}
	slices.SortStableFunc(all, func(a, b weighed) int { return cmp.Compare(b.weight, a.weight) })
	for _, p := range all {
		if len(chosen) == maxReasons || !(p.weight > minShare*all[0].weight && p.weight > 0) {
			break
		}
		if !slices.ContainsFunc(all, p.isExplainedBy) {
			chosen = append(chosen, p)
		}
	}
	return score, chosen
}

func (p weighed) isExplainedBy(piece weighed) bool {
	return p.from <= piece.from && piece.to <= p.to && piece.to-piece.from < p.to-p.from && piece.weight >= mostShare*p.weight
}
