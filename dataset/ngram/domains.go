package ngram

import (
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
)

// role is what a domain is known to be.
type role = uint64

const (
	rolePopular  role = 1 << iota
	roleRegistry      // a public suffix of several labels, such as co.uk
	rolePlatform      // a suffix under which a company hosts its users, such as github.io
	roleMask     role = 1<<3 - 1
)

// domains maps a domain's hash, less the bits of roleMask, to its roles. A model
// carries the suffixes that it was trained with, so that its scores stay the
// same when the Public Suffix List changes.
type domains map[uint64]role

func domainHash(domain string) uint64 { return xxh3.HashString(domain) &^ roleMask }

// version1Platforms are the platforms that format 1 knows beside those of
// canon.V1. The list is part of that format; new ones belong in canon.
var version1Platforms = []string{
	"000webhostapp.com", "boxmode.io", "glitch.me", "godaddysites.com", "mybluehost.me", "start.page", "ukit.me",
	"w3spaces.com", "webcindario.com", "webwave.dev", "weebly.com", "weeblysite.com", "zapier.app",
}

func newDomains(examples []Example, popular []string) domains {
	d := make(domains)
	for _, suffix := range version1Platforms {
		d[domainHash(suffix)] = rolePlatform
	}
	for _, site := range popular {
		d[domainHash(site)] |= rolePopular
		d.addSuffix(site)
	}
	for _, e := range examples {
		d.addSuffix(e.Site)
	}
	return d
}

// addSuffix notes a site's suffix, which is the site itself for a platform's own.
func (d domains) addSuffix(site string) {
	suffix, platform := canon.V1.Suffix("a." + site)
	switch {
	case !strings.Contains(suffix, "."):
	case platform:
		d[domainHash(suffix)] |= rolePlatform
	default:
		d[domainHash(suffix)] |= roleRegistry
	}
}

// suffix returns the longest known suffix below a host, or else its last label.
func (d domains) suffix(host string) (suffix string, platform bool) {
	const maxLabels = 6
	dot := strings.LastIndexByte(host, '.')
	suffix = host[dot+1:]
	for labels := 2; labels <= maxLabels && dot > 0; labels++ {
		if dot = strings.LastIndexByte(host[:dot], '.'); dot < 0 {
			break
		}
		if roles := d[domainHash(host[dot+1:])]; roles&(roleRegistry|rolePlatform) != 0 {
			suffix, platform = host[dot+1:], roles&rolePlatform != 0
		}
	}
	return suffix, platform
}

// entries returns each hash with its roles in the low bits, in rising order.
func (d domains) entries() []uint64 {
	entries := slices.Sorted(maps.Keys(d))
	for i, hash := range entries {
		entries[i] |= d[hash]
	}
	return entries
}
