package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
)

// Part is the side of a split that a record is on.
type Part uint8

// The parts. Unused records are those that a cap left out.
const (
	Unused Part = iota
	Train
	Validation
	Test
)

// shares holds each part's share of the records.
var shares = [...]float64{Train: 0.60, Validation: 0.25, Test: 0.15}

// String returns "train", "validation", "test" or "unused".
func (p Part) String() string {
	switch p {
	case Train:
		return "train"
	case Validation:
		return "validation"
	case Test:
		return "test"
	}
	return "unused"
}

// SplitOptions steers Split.
type SplitOptions struct {
	Seed uint64
	// BySite keeps all URLs of a registrable domain in one part.
	BySite bool
	// MaxPerClass caps the records of each category, and MaxPerSite those of each
	// site and class. A cap takes distinct records before repeats. 0 is no cap.
	MaxPerClass, MaxPerSite int
}

// Split deals the records 60/25/15 into training, validation and test parts,
// each category in those shares as nearly as it can. Records with the same key
// or the same values go to one part. The result depends on the seed and the
// records, not on their order. It is an error if a part would lack a class.
func Split(records []Record, opts SplitOptions) ([]Part, error) {
	if opts.MaxPerClass < 0 || opts.MaxPerSite < 0 {
		return nil, errors.New("a cap on records cannot be negative")
	}
	if opts.BySite && slices.ContainsFunc(records, func(r Record) bool { return r.Key == "" }) {
		return nil, errors.New("cannot split by site: the table has no URLs; split by row")
	}
	kept := applyCaps(records, drawLots(records, opts.Seed), opts)
	groups, totals := groupRecords(records, kept, opts)

	parts := make([]Part, len(records))
	filled := make([][len(shares)]float64, len(totals))
	for _, g := range groups {
		part := emptiestPart(g, filled, totals)
		for _, m := range g.members {
			parts[m.index] = part
			filled[m.stratum][part]++
		}
	}
	return parts, checkParts(records, parts, groups, opts)
}

// lot is a record's place in the seeded order. Identical records draw the same
// number and differ in repeat.
type lot struct {
	number        uint64
	index, repeat int
	stratum       int
}

func drawLots(records []Record, seed uint64) []lot {
	lots := make([]lot, len(records))
	for i, record := range records {
		lots[i] = lot{number: xxh3.HashStringSeed(record.FilterKey(), seed), index: i}
	}
	slices.SortFunc(lots, func(a, b lot) int {
		if a.number != b.number {
			return cmp.Compare(a.number, b.number)
		}
		x, y := &records[a.index], &records[b.index]
		return cmp.Or(cmp.Compare(x.Category, y.Category), cmp.Compare(x.Source, y.Source), a.index-b.index)
	})
	for i := 1; i < len(lots); i++ {
		if lots[i].number == lots[i-1].number && stratumOf(records[lots[i].index]) == stratumOf(records[lots[i-1].index]) {
			lots[i].repeat = lots[i-1].repeat + 1
		}
	}
	return lots
}

// bucket is a category or a site, within one class.
type bucket struct {
	name      string
	malicious bool
}

func stratumOf(r Record) bucket { return bucket{r.Category, r.Malicious} }

func applyCaps(records []Record, lots []lot, opts SplitOptions) []lot {
	if opts.MaxPerClass == 0 && opts.MaxPerSite == 0 {
		return lots
	}
	slices.SortStableFunc(lots, func(a, b lot) int { return a.repeat - b.repeat })
	perClass, perSite := map[bucket]int{}, map[bucket]int{}
	return slices.DeleteFunc(lots, func(l lot) bool {
		record := records[l.index]
		if opts.MaxPerClass > 0 && perClass[stratumOf(record)] == opts.MaxPerClass {
			return true
		}
		if opts.MaxPerSite > 0 && record.Key != "" {
			site := bucket{canon.Site(record.Key), record.Malicious}
			if perSite[site] == opts.MaxPerSite {
				return true
			}
			perSite[site]++
		}
		perClass[stratumOf(record)]++
		return false
	})
}

// group is a set of records that must share a part.
type group struct {
	members  []lot
	priority float64
}

// groupRecords returns the groups in the order in which they are dealt, and the
// size of each stratum. Large groups come early, so that small ones can even
// out the shares; a seeded factor keeps that order from being the same always.
func groupRecords(records []Record, lots []lot, opts SplitOptions) ([]group, []float64) {
	strata := map[bucket]int{}
	var totals []float64
	sets := make(unionFind, len(lots))
	byName, byValues := map[string]int{}, map[xxh3.Uint128]int{}
	for i := range lots {
		record := records[lots[i].index]
		stratum, known := strata[stratumOf(record)]
		if !known {
			stratum = len(totals)
			strata[stratumOf(record)] = stratum
			totals = append(totals, 0)
		}
		lots[i].stratum = stratum
		totals[stratum]++

		sets[i] = i
		if opts.BySite {
			link(sets, byName, canon.Site(record.Key), i)
		} else if record.Key != "" {
			link(sets, byName, record.Key, i)
		}
		if record.Values != nil {
			link(sets, byValues, digestValues(record.Values), i)
		}
	}

	var groups []group
	groupAt := make([]int, len(lots))
	for i, l := range lots {
		root := sets.find(i)
		if root == i {
			groupAt[i] = len(groups)
			groups = append(groups, group{})
		}
		g := &groups[groupAt[root]]
		g.members = append(g.members, l)
		// The lots are sorted by their high bits, so the low ones are still random.
		g.priority += (0.5 + float64(uint32(lots[root].number))/(1<<32)) / totals[l.stratum]
	}
	slices.SortFunc(groups, func(a, b group) int {
		if a.priority != b.priority {
			return cmp.Compare(b.priority, a.priority)
		}
		return cmp.Compare(a.members[0].number, b.members[0].number)
	})
	return groups, totals
}

// emptiestPart picks the part that is least full, relative to its share, with
// half of the group in it. This is the Sainte-Laguë rule for dealing seats.
func emptiestPart(g group, filled [][len(shares)]float64, totals []float64) Part {
	counts := make(map[int]float64, 1)
	for _, m := range g.members {
		counts[m.stratum]++
	}
	best, least := Unused, 0.0
	for part := Train; part <= Test; part++ {
		fullness := 0.0
		for _, m := range g.members {
			total := totals[m.stratum]
			fullness += (filled[m.stratum][part] + counts[m.stratum]/2) / (shares[part] * total * total)
		}
		if best == Unused || fullness < least {
			best, least = part, fullness
		}
	}
	return best
}

func checkParts(records []Record, parts []Part, groups []group, opts SplitOptions) error {
	for _, malicious := range []bool{false, true} {
		var present [len(shares)]bool
		distinct := 0
		for _, g := range groups {
			if slices.ContainsFunc(g.members, func(m lot) bool { return records[m.index].Malicious == malicious }) {
				present[parts[g.members[0].index]] = true
				distinct++
			}
		}
		for part := Train; part <= Test; part++ {
			if present[part] {
				continue
			}
			unit := "distinct records"
			if opts.BySite {
				unit = "sites"
			}
			return fmt.Errorf("too few %s %s to split 60/25/15: with %d, the %s part gets none; add data", className(malicious), unit, distinct, part)
		}
	}
	return nil
}

func className(malicious bool) string {
	if malicious {
		return categoryMalicious
	}
	return categoryBenign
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

// link joins element i with the first element that had the same identity.
func link[K comparable](sets unionFind, first map[K]int, identity K, i int) {
	earlier, seen := first[identity]
	if !seen {
		first[identity] = i
		return
	}
	a, b := sets.find(earlier), sets.find(i)
	sets[max(a, b)] = min(a, b)
}
