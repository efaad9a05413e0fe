package trust

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
)

// Evidence is what a table is made from. All keys have their "www." hidden.
type Evidence struct {
	// Benign holds the keys of each publisher's benign lists.
	Benign    [][]string
	Malicious []string
	// Popular holds the keys of well-known sites' home pages, the best known first.
	Popular []string
}

// Fitted is a table, with what it takes to see a benign example as a newcomer.
type Fitted struct {
	*Table
	// publishers counts those that name each site, and popular holds the well-known.
	publishers map[uint64]uint8
	popular    map[uint64]bool
}

// Refit returns what [Fit] did, in less time, given its table and its evidence.
func Refit(t *Table, e Evidence) *Fitted {
	f, _ := countPublishers(t, e)
	return f
}

// countPublishers also returns the popular sites, in order.
func countPublishers(t *Table, e Evidence) (f *Fitted, candidates []string) {
	f = &Fitted{Table: t, publishers: map[uint64]uint8{}, popular: map[uint64]bool{}}
	for _, key := range e.Popular {
		// A popular host does not vouch for the site above it.
		host := canon.Host(key)
		if site, tenant := registeredSite(host); site == host && !tenant && !isAddress(host) && !f.popular[xxh3.HashString(site)] {
			f.popular[xxh3.HashString(site)] = true
			candidates = append(candidates, site)
		}
	}
	for _, keys := range e.Benign {
		named := make(map[uint64]bool)
		for _, key := range keys {
			if site, tenant := registeredSite(canon.Host(key)); !tenant && !isAddress(site) {
				named[xxh3.HashString(site)] = true
			}
		}
		for site := range named {
			f.publishers[site] = min(f.publishers[site]+1, 100)
		}
	}
	return f, candidates
}

// Fit makes a table. The same evidence gives the same table.
func Fit(e Evidence) *Fitted {
	f, candidates := countPublishers(&Table{places: places{}}, e)
	abused := f.findAbuse(e)
	f.numberPlaces(e)
	f.setNames(mostImitated(candidates, e, f.places))

	standings := make(map[uint64]Standing, len(f.publishers))
	for site, count := range f.publishers {
		// One list's word does not outweigh a report of abuse.
		if count > 1 || !abused[site] {
			standings[site] = standingFor(count)
		}
	}
	for site := range f.popular {
		standings[site] = WellKnown
	}
	f.sites = newSiteSet(standings)
	return f
}

func standingFor(publishers uint8) Standing {
	return Standing(min(publishers, 2) + min(publishers/4, 1))
}

// Newcomer returns the profile that an example would have if it came from a new
// publisher: a benign one does not vouch for its own site, nor a malicious one
// against it. Profiles that knew their own label would teach a model nothing.
func (f *Fitted) Newcomer(key string, malicious bool) Profile {
	return f.newcomer(key, malicious, f.known)
}

// Rank returns the first two fields of the newcomer's profile, in less time.
func (f *Fitted) Rank(key string, malicious bool) (Setting, Standing) {
	p := f.newcomer(key, malicious, nil)
	return p.Setting, p.Standing
}

func (f *Fitted) newcomer(key string, malicious bool, known *lookalike.Set) Profile {
	return f.profile(key, func(site string) Standing {
		hash := xxh3.HashString(site)
		count := f.publishers[hash]
		switch {
		case f.popular[hash]:
			return WellKnown
		case !malicious && count > 0:
			count--
		}
		return standingFor(count)
	}, known)
}

// Names returns the domains whose look-alikes the table finds, the most imitated first.
func (t *Table) Names() []string { return slices.Clone(t.names) }

// numberPlaces numbers the suffixes and the open places that the data has most.
func (f *Fitted) numberPlaces(e Evidence) {
	const fewest = 12 // sites under a suffix, or URLs in an open place
	counts, seen := map[string]int{}, map[uint64]bool{}
	for _, keys := range append(slices.Clip(e.Benign), e.Malicious) {
		for _, key := range keys {
			host, path, _ := strings.Cut(key, "/")
			if isAddress(host) {
				continue
			}
			if name, found := f.places.openName(key, host, path); found {
				counts[name]++
			}
			site, _ := f.places.site(host)
			if hash := xxh3.HashString(site); !seen[hash] {
				seen[hash] = true
				_, suffix, _ := strings.Cut(site, ".")
				counts[suffix]++
				if dot := strings.LastIndexByte(suffix, '.'); dot >= 0 {
					counts[suffix[dot+1:]]++
				}
			}
		}
	}
	// Generated examples are set in these, so they need numbers however rare they are.
	for _, name := range knownOpen {
		counts[name] += 2 * fewest
	}
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, name := range names[:min(len(names), Places-1)] {
		if counts[name] >= fewest {
			f.places[xxh3.HashString(name)] |= place(i+1) << 2
		}
	}
}
