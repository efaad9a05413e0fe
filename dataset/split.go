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

// shares holds a number for each part.
type shares [Test + 1]float64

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
	// TrainShare is the training part's share, from 0.1 to 0.9. Zero means 0.6.
	// Validation and test divide the rest as 25 to 15.
	TrainShare float64
	// ByFeatures keeps URLs with equal lexical features in one part, as a table's
	// equal rows always are. Set it for a model that sees nothing else of a URL.
	ByFeatures bool
	// Version 1 gives the split of the first release, for its runs: sites are
	// those of canon.V1, and ByFeatures does nothing. Zero means the newest
	// version, which is 2.
	Version int
}

const splitVersion = 2

func (o SplitOptions) site(key string) string {
	if o.Version == 1 {
		return canon.V1.Site(key)
	}
	return canon.V2.Site(key)
}

func (o SplitOptions) shares() shares {
	train := cmp.Or(o.TrainShare, 0.6)
	rest := 1 - train
	return shares{Train: train, Validation: rest * 25 / 40, Test: rest * 15 / 40}
}

// Split deals the records into training, validation and test parts, by default
// 60/25/15, each category in those shares as nearly as it can. Records with the
// same key or the same values go to one part. The result depends on the seed and
// the records, not on their order. It is an error if a part would lack a class.
func Split(records []Record, opts SplitOptions) ([]Part, error) {
	if opts.MaxPerClass < 0 || opts.MaxPerSite < 0 {
		return nil, errors.New("a cap on records cannot be negative")
	}
	if opts.Version < 0 || opts.Version > splitVersion {
		return nil, fmt.Errorf("the split has version %d, and this release knows up to %d", opts.Version, splitVersion)
	}
	if opts.TrainShare != 0 && !(opts.TrainShare >= 0.1 && opts.TrainShare <= 0.9) {
		return nil, fmt.Errorf("the training share is %v: give 0.1 to 0.9", opts.TrainShare)
	}
	if opts.BySite && slices.ContainsFunc(records, func(r Record) bool { return r.Key == "" }) {
		return nil, errors.New("cannot split by site: the table has no URLs; split by row")
	}
	samples, strata := shuffle(records, opts.Seed)
	samples = applyCaps(records, samples, opts)
	totals := make([]float64, len(strata))
	for _, s := range samples {
		totals[s.stratum]++
	}
	groups := groupSamples(records, samples, totals, opts)

	parts := make([]Part, len(records))
	wanted, filled := opts.shares(), make([]shares, len(totals))
	for _, g := range groups {
		part := emptiestPart(g, wanted, filled, totals)
		for _, m := range g.members {
			parts[m.index] = part
			filled[m.stratum][part]++
		}
	}
	return parts, checkParts(strata, parts, groups, opts)
}

// sample is a record in the shuffled order. Its hash is a seeded one of the
// record's content, so identical records are neighbours, numbered by repeat.
type sample struct {
	hash          uint64
	index, repeat int
	stratum       int
}

// shuffle returns the samples in order, and the strata that they refer to.
func shuffle(records []Record, seed uint64) (samples []sample, strata []bucket) {
	samples = make([]sample, len(records))
	known := map[bucket]int{}
	for i, record := range records {
		category := bucket{record.Category, record.Malicious}
		stratum, ok := known[category]
		if !ok {
			stratum, known[category] = len(strata), len(strata)
			strata = append(strata, category)
		}
		samples[i] = sample{hash: xxh3.HashStringSeed(record.FilterKey(), seed), index: i, stratum: stratum}
	}
	slices.SortFunc(samples, func(a, b sample) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		x, y := &records[a.index], &records[b.index]
		return cmp.Or(cmp.Compare(x.Category, y.Category), cmp.Compare(x.Source, y.Source), a.index-b.index)
	})
	for i := 1; i < len(samples); i++ {
		if samples[i].hash == samples[i-1].hash && samples[i].stratum == samples[i-1].stratum {
			samples[i].repeat = samples[i-1].repeat + 1
		}
	}
	return samples, strata
}

// bucket is a category or a site, within one class.
type bucket struct {
	name      string
	malicious bool
}

func applyCaps(records []Record, samples []sample, opts SplitOptions) []sample {
	if opts.MaxPerClass == 0 && opts.MaxPerSite == 0 {
		return samples
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return a.repeat - b.repeat })
	perClass, perSite := map[int]int{}, map[bucket]int{}
	return slices.DeleteFunc(samples, func(s sample) bool {
		if opts.MaxPerClass > 0 && perClass[s.stratum] == opts.MaxPerClass {
			return true
		}
		if record := &records[s.index]; opts.MaxPerSite > 0 && record.Key != "" {
			site := bucket{opts.site(record.Key), record.Malicious}
			if perSite[site] == opts.MaxPerSite {
				return true
			}
			perSite[site]++
		}
		perClass[s.stratum]++
		return false
	})
}

// emptiestPart picks the part that is least full, relative to its share, with
// half of the group in it. This is the Sainte-Laguë rule for dealing seats.
func emptiestPart(g group, wanted shares, filled []shares, totals []float64) Part {
	counts := make(map[int]float64, 1)
	for _, m := range g.members {
		counts[m.stratum]++
	}
	best, least := Unused, 0.0
	for part := Train; part <= Test; part++ {
		fullness := 0.0
		for _, m := range g.members {
			total := totals[m.stratum]
			fullness += (filled[m.stratum][part] + counts[m.stratum]/2) / (wanted[part] * total * total)
		}
		if best == Unused || fullness < least {
			best, least = part, fullness
		}
	}
	return best
}

func checkParts(strata []bucket, parts []Part, groups []group, opts SplitOptions) error {
	for _, malicious := range []bool{false, true} {
		var present [Test + 1]bool
		distinct := 0
		for _, g := range groups {
			if slices.ContainsFunc(g.members, func(m sample) bool { return strata[m.stratum].malicious == malicious }) {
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
			return fmt.Errorf("too few %s %s to split: with %d, the %s part gets none; add data", className(malicious), unit, distinct, part)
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
