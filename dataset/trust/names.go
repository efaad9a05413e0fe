package trust

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
)

// fewestImitators is how many malicious sites must imitate a name to show that it
// is a target.
const fewestImitators = 8

// mostImitated picks, of the popular sites, those whose look-alikes are many and
// mostly malicious, and then the best known of the rest.
func mostImitated(popular []string, e Evidence, ps places) []string {
	const targets, total = 1000, 2500
	all := lookalike.New(popular)
	count := func(lists ...[]string) []float64 {
		counts, seen := make([]float64, len(popular)), make(map[uint64]bool)
		for _, keys := range lists {
			for _, key := range keys {
				site, _ := ps.site(canon.Host(key))
				if hash := xxh3.HashString(site); !seen[hash] {
					seen[hash] = true
					if match := all.Find(canon.Host(key), site); match.Kind != lookalike.None {
						counts[match.Index]++
					}
				}
			}
		}
		return counts
	}
	benign, malicious := count(e.Benign...), count(e.Malicious)

	var imitated []int
	for i := range popular {
		if malicious[i] >= fewestImitators && malicious[i] >= 3*benign[i] {
			imitated = append(imitated, i)
		}
	}
	odds := func(i int) float64 { return malicious[i] / (benign[i] + 20) }
	slices.SortStableFunc(imitated, func(a, b int) int { return cmp.Compare(odds(b), odds(a)) })
	var names []string
	for _, i := range imitated[:min(len(imitated), targets)] {
		names = append(names, popular[i])
	}
	for i, site := range popular {
		// A name that is a common word would hide the real target of many hosts.
		common := benign[i] > 50 && benign[i] > malicious[i]
		if len(names) < total && !common && !slices.Contains(names, site) {
			names = append(names, site)
		}
	}
	return names
}
