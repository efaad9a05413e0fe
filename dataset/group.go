package dataset

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/lexical"
)

// group is a set of records that must share a part.
type group struct {
	members  []sample
	priority float64
}

// groupSamples returns the groups in the order in which they are dealt: by falling
// priority, so that the small ones come last and can even out the shares.
//
// A group's priority is its share of each stratum, summed, times a seeded factor
// from 0.5 to 1.5. With 1,000 benign and 100 malicious records, a site with 20
// benign and 5 malicious URLs has 20/1000 + 5/100 = 0.07 before the factor.
// Without the factor, every seed would put the largest site in the same part.
func groupSamples(records []Record, samples []sample, totals []float64, opts SplitOptions) []group {
	sets, count := linkSamples(records, samples, opts)
	groups := make([]group, 0, count)
	groupAt := make([]int, len(samples))
	for i, s := range samples {
		root := sets.find(i)
		if root == i {
			groupAt[i] = len(groups)
			groups = append(groups, group{members: samples[i : i+1 : i+1]})
		} else {
			groups[groupAt[root]].members = append(groups[groupAt[root]].members, s)
		}
		// The factor comes from the low bits of the first member's hash, which
		// sorting by hash has left random.
		groups[groupAt[root]].priority += (0.5 + float64(uint32(samples[root].hash))/(1<<32)) / totals[s.stratum]
	}
	slices.SortFunc(groups, func(a, b group) int {
		if a.priority != b.priority {
			return cmp.Compare(b.priority, a.priority)
		}
		return cmp.Compare(a.members[0].hash, b.members[0].hash)
	})
	return groups
}

// linkSamples joins the samples whose records share a key, a site or their values, and
// counts the sets. It goes by 64-bit digests: a collision would only keep two
// unrelated records on one side.
func linkSamples(records []Record, samples []sample, opts SplitOptions) (sets unionFind, count int) {
	sets, count = make(unionFind, len(samples)), len(samples)
	sampleOf := make([]int, len(records)) // one more than the sample's index; 0 for none
	for i, s := range samples {
		sets[i], sampleOf[s.index] = i, i+1
	}
	first := make(map[uint64]int, len(samples))
	link := func(digest uint64, i int) {
		if earlier, seen := first[digest]; !seen {
			first[digest] = i
		} else if a, b := sets.find(earlier), sets.find(i); a != b {
			sets[max(a, b)] = min(a, b)
			count--
		}
	}
	byFeatures := opts.Version != 1 && opts.ByFeatures
	var features [lexical.Count]float32
	for r, record := range records {
		i := sampleOf[r] - 1
		switch {
		case i < 0:
			continue
		case opts.BySite:
			link(xxh3.HashString(opts.site(record.Key)), i)
		case record.Key != "":
			link(xxh3.HashString(record.Key), i)
		}
		if record.Values != nil {
			link(digestValues(record.Values).Lo, i)
		} else if byFeatures {
			lexical.Extract(&features, "http://"+record.Key)
			link(digestValues(features[:]).Lo, i)
		}
	}
	return sets, count
}

// unionFind holds each element's parent. A set's root is its lowest element.
type unionFind []int

func (u unionFind) find(i int) int {
	for u[i] != i {
		u[i] = u[u[i]]
		i = u[i]
	}
	return i
}
