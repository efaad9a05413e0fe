package canon

import (
	"strings"

	"github.com/deepbf/deepbf/dataset/canon/internal/suffix"
)

// Site returns the registrable domain of a key's host: its [Suffix] and one more
// label. So two tenants of one hosting platform are two sites. An IP address or a
// bare suffix is its own site.
func Site(key string) string { return current.Site(key) }

// Site is the function [Site] under these rules.
func (r Rules) Site(key string) string {
	host := Host(key)
	suffix, _ := r.Suffix(host)
	if len(suffix) >= len(host) {
		return host
	}
	return host[strings.LastIndexByte(host[:len(host)-len(suffix)-1], '.')+1:]
}

// Suffix returns the public suffix of a key's host, and whether it belongs to a
// platform that hands out subdomains, such as github.io or weebly.com, and not
// to a registry, as co.uk does. A host that is longer than a platform's suffix
// is a tenant's. An IP address is its own suffix.
func Suffix(host string) (suffix string, platform bool) { return current.Suffix(host) }

// Suffix is the function [Suffix] under these rules.
func (r Rules) Suffix(host string) (publicSuffix string, platform bool) {
	switch {
	case isAddress(host):
		return host, false
	case r <= V1:
		return suffix.Version1(host)
	}
	return suffix.Version2(host)
}
