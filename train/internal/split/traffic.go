package split

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
)

// Traffic holds the rules by which the web preset changes a split.
type Traffic struct {
	Sources []Source
	// Popular holds the keys of the home pages that are always allowed.
	Popular []string
	// Until, if not zero, makes the later rows the test rows, and leaves out the
	// malicious rows that have no date.
	Until dataset.Date
	// Thin hands most validation and test sites of a large kind to the training.
	Thin bool
}

// reference is the part of a benign row that only vouches for its site.
const reference = dataset.Test + 1

// A kind keeps about so many validation rows, and test rows in proportion, but at
// least leastKept of those that the split gave it.
const (
	keptRows  = 7000
	leastKept = 0.16
)

// redeal changes the parts of records that were split by site.
func (t *Traffic) redeal(records []dataset.Record, parts []dataset.Part, given Given, seed uint64) error {
	sources := NewSources(t.Sources)
	popular := map[string]bool{}
	for _, key := range t.Popular {
		popular[strings.TrimPrefix(canon.Host(key), "www.")] = true
	}
	own := t.Until != 0 || slices.ContainsFunc(t.Sources, func(s Source) bool { return s.HeldOut })
	later := make([]bool, len(records))
	for i, r := range records {
		if later[i] = sources.Of(r.Source).HeldOut || t.Until != 0 && r.Date > t.Until; later[i] || t.Until != 0 && r.Malicious && r.Date == 0 {
			parts[i] = dataset.Unused
		}
	}
	var unmeasured []bool
	if t.Thin {
		unmeasured = thin(records, parts, sources, seed)
	}
	isPopularHome := func(key string) bool { return popular[strings.TrimPrefix(strings.TrimSuffix(key, "/"), "www.")] }
	for i, r := range records {
		switch {
		case parts[i] != dataset.Validation && parts[i] != dataset.Test:
		case r.Malicious && t.Thin && popular[canon.Site(r.Key)]:
			// These show where strangers can publish, which no other site can teach.
			parts[i] = dataset.Train
		case sources.Of(r.Source).TrainOnly || isPopularHome(r.Key) || t.Thin && unmeasured[i] || own && parts[i] == dataset.Test:
			if parts[i] = reference; r.Malicious {
				parts[i] = dataset.Unused
			}
		}
	}
	if own {
		seen := sitesIn(records, parts)
		for i, r := range records {
			if later[i] && !sources.Of(r.Source).TrainOnly && !isPopularHome(r.Key) && (!r.Malicious || !seen[xxh3.HashString(canon.Site(r.Key))]) {
				parts[i] = dataset.Test
			}
		}
	}
	return checkClasses(records, parts, given, own)
}

// thin moves a site to the training unless one of its rows' kinds keeps it, and
// returns the rows that their own kind does not keep.
func thin(records []dataset.Record, parts []dataset.Part, sources Sources, seed uint64) (unmeasured []bool) {
	type kind struct {
		name      string
		malicious bool
	}
	counts := map[kind]float64{}
	for i, r := range records {
		if s := sources.Of(r.Source); parts[i] == dataset.Validation && !s.TrainOnly {
			counts[kind{s.Kind, r.Malicious}]++
		}
	}
	sites, kept := make([]uint64, len(records)), map[uint64]bool{}
	unmeasured = make([]bool, len(records))
	for i, r := range records {
		if parts[i] != dataset.Validation && parts[i] != dataset.Test {
			continue
		}
		s := sources.Of(r.Source)
		sites[i] = xxh3.HashStringSeed(canon.Site(r.Key), ^seed)
		share := max(keptRows/counts[kind{s.Kind, r.Malicious}], leastKept)
		if parts[i] == dataset.Test && share < 1 {
			share /= 2
		}
		if unmeasured[i] = s.TrainOnly || float64(sites[i])/(1<<64) > share; !unmeasured[i] {
			kept[sites[i]] = true
		}
	}
	for i, part := range parts {
		if (part == dataset.Validation || part == dataset.Test) && !kept[sites[i]] {
			parts[i] = dataset.Train
		}
	}
	return unmeasured
}

// sitesIn returns the hashes of the sites that the model may learn anything of.
func sitesIn(records []dataset.Record, parts []dataset.Part) map[uint64]bool {
	sites := map[uint64]bool{}
	for i, r := range records {
		if parts[i] != dataset.Unused {
			sites[xxh3.HashString(canon.Site(r.Key))] = true
		}
	}
	return sites
}

func checkClasses(records []dataset.Record, parts []dataset.Part, given Given, ownTest bool) error {
	var benign, malicious [reference + 1]bool
	for i, r := range records {
		benign[parts[i]], malicious[parts[i]] = benign[parts[i]] || !r.Malicious, malicious[parts[i]] || r.Malicious
	}
	for _, part := range []dataset.Part{dataset.Train, dataset.Validation} {
		if !given.has(part) && (!benign[part] || !malicious[part]) {
			return fmt.Errorf("the %s rows lack a class once the rows that are held out, popular or only for training are set aside: add data", part)
		}
	}
	if ownTest && !benign[dataset.Test] && !malicious[dataset.Test] {
		return errors.New("no row is held out: none is benign or on a site of its own, or later than the date")
	}
	return nil
}
