package export

import (
	"strings"
	"unsafe"

	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/sketch"
)

// pair is the pre-trained filters. Two small sets belong to the benign one, and
// outrank the malicious one.
type pair struct {
	malicious, benign filter.Filter
	// popular holds hosts, without "www.", whose home page is benign at any threshold.
	popular sketch.Set
	// cleared holds the keys of the benign filter that the malicious one hits.
	cleared sketch.Set
}

func has(f filter.Filter, key string) bool {
	return f.Has(unsafe.Slice(unsafe.StringData(key), len(key))) // Has only reads
}

// homePageOf returns the host, without "www.", whose home page key is.
func homePageOf(key string) (host string, found bool) {
	host, found = strings.CutSuffix(key, "/")
	if !found || strings.Contains(host, "/") {
		return "", false
	}
	return strings.TrimPrefix(host, "www."), true
}

func (p *pair) isPopular(key string) bool {
	host, found := homePageOf(key)
	return found && p.popular.Has(host)
}

// Lookup returns the pre-trained filter that answers for a canonical key,
// MaliciousFilter or BenignFilter, or "" if neither does. A filter answers only
// under thresholds that would give all its verdicts again; see [FilterInfo].
// Lookup does not allocate, and keeps no part of key.
func (b *Bundle) Lookup(key string, threshold float64) Source {
	p, filters := &b.pair, &b.manifest.Filters
	switch {
	case p.isPopular(key):
		return BenignFilter
	case has(p.malicious, key) && !p.cleared.Has(key):
		if filters.Malicious.holdsAt(threshold) {
			return MaliciousFilter
		}
	case filters.Benign.holdsAt(threshold) && has(p.benign, key):
		return BenignFilter
	}
	return ""
}
