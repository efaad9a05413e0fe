package dataset

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
)

// group is a set of records that must share a part.
type group struct {
	members  []lot
	priority float64
}

// groupLots returns the groups in the order in which they are dealt. Large ones
// come early, so that small ones can even out the shares; a seeded factor keeps
// that order from being the same always.
func groupLots(records []Record, lots []lot, totals []float64, bySite bool) []group {
	sets, count := linkLots(records, lots, bySite)
	groups := make([]group, 0, count)
	groupAt := make([]int, len(lots))
	for i, l := range lots {
		root := sets.find(i)
		if root == i {
			groupAt[i] = len(groups)
			groups = append(groups, group{members: lots[i : i+1 : i+1]})
		} else {
			groups[groupAt[root]].members = append(groups[groupAt[root]].members, l)
		}
		// The lots are sorted by their high bits, so the low ones are still random.
		groups[groupAt[root]].priority += (0.5 + float64(uint32(lots[root].number))/(1<<32)) / totals[l.stratum]
	}
	slices.SortFunc(groups, func(a, b group) int {
		if a.priority != b.priority {
			return cmp.Compare(b.priority, a.priority)
		}
		return cmp.Compare(a.members[0].number, b.members[0].number)
	})
	return groups
}

// linkLots joins the lots whose records share a key, a site or their values, and
// counts the sets. It goes by 64-bit digests: a collision would only keep two
// unrelated records on one side.
func linkLots(records []Record, lots []lot, bySite bool) (sets unionFind, count int) {
	sets, count = make(unionFind, len(lots)), len(lots)
	lotOf := make([]int, len(records)) // one more than the lot's index; 0 for none
	for i, l := range lots {
		sets[i], lotOf[l.index] = i, i+1
	}
	first := make(map[uint64]int, len(lots))
	link := func(digest uint64, i int) {
		if earlier, seen := first[digest]; !seen {
			first[digest] = i
		} else if a, b := sets.find(earlier), sets.find(i); a != b {
			sets[max(a, b)] = min(a, b)
			count--
		}
	}
	for r, record := range records {
		i := lotOf[r] - 1
		switch {
		case i < 0:
			continue
		case bySite:
			link(xxh3.HashString(canon.Site(record.Key)), i)
		case record.Key != "":
			link(xxh3.HashString(record.Key), i)
		}
		if record.Values != nil {
			link(digestValues(record.Values).Lo, i)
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
