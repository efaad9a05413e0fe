package export

import (
	"maps"
	"slices"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/internal/sketch"
)

// The precisions of the bundle's sets: each errs on one key in 2^precision.
const (
	popularPrecision    = 20
	clearedPrecision    = 32
	sitesPrecision      = 10
	unseenPrecision     = 6
	rememberedPrecision = 7
	seenPrecision       = 22
)

// seenRecord tells which URLs and sites were in the training data. The pair of
// filters already holds those URLs, so only the exceptions are stored. Say the
// data had a, b and the popular home page p, and an extra list added x:
//
//	pair    a b x   a popular home page never enters it
//	unseen  x       a coarse set, which happens to match b too
//	seen    b p     a precise set
//
// Then a is seen because the pair has it and unseen does not. Of b, x and p,
// which match unseen or are popular, the set seen has the last word.
type seenRecord struct {
	sites sketch.Set
	// unseen holds, coarsely, the filters' keys that were not in the data.
	unseen sketch.Set
	// seen holds the data's keys that are popular, or that unseen hits by chance.
	seen sketch.Set
	// remembered holds the data's keys that were kept out of the pair.
	remembered sketch.Set
}

var rememberedSection = addedSection{
	name: "remembered", since: 2,
	encode: func(r *Recipe) ([]byte, error) {
		if len(r.Remembered) == 0 {
			return nil, nil
		}
		set := sketch.New(r.Remembered, rememberedPrecision)
		return set.Encode(), nil
	},
	decode: func(b *Bundle, data []byte) (err error) {
		b.seen.remembered, err = sketch.DecodeLater(data)
		return err
	},
}

// SeenURL reports whether a canonical key, or the filter key of a table row,
// was in the training or validation data. [Seen] gives the error rate.
func (b *Bundle) SeenURL(key string) bool {
	if b.seen.remembered.Has(key) {
		return true
	}
	if b.pair.isPopular(key) || b.seen.unseen.Has(key) {
		return b.seen.seen.Has(key)
	}
	return has(b.pair.malicious, key) || has(b.pair.benign, key)
}

// SeenSite reports whether a site, as the bundle's [Bundle.Rules] give it, was in
// the training or validation data. [Seen] gives the error rate.
func (b *Bundle) SeenSite(site string) bool { return b.seen.sites.Has(site) }

// recordSeen makes the record of the data, given the keys that fill the filters.
func recordSeen(data []Record, remembered []string, rules canon.Rules, p *pair, filled *verdicts) (seenRecord, Seen) {
	keys, sites := map[string]bool{}, map[string]bool{}
	for _, r := range data {
		keys[r.filterKey()] = true
		if r.Key != "" {
			sites[rules.Site(r.Key)] = true
		}
	}
	for _, key := range remembered {
		sites[rules.Site(key)] = true
	}
	unseen := slices.DeleteFunc(slices.Concat(filled.malicious, filled.benign), func(key string) bool { return keys[key] })
	record := seenRecord{
		sites:  sketch.New(slices.Collect(maps.Keys(sites)), sitesPrecision),
		unseen: sketch.New(unseen, unseenPrecision),
	}
	var seen []string
	for key := range keys {
		if p.isPopular(key) || record.unseen.Has(key) {
			seen = append(seen, key)
		}
	}
	record.seen = sketch.New(seen, seenPrecision)
	return record, Seen{URLs: len(keys) + len(remembered), Sites: len(sites), SiteErrorRate: record.sites.Rate()}
}
