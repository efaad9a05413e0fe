package trust

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
)

// Setting is the kind of place that a URL is in.
type Setting uint8

// The settings.
const (
	Registered Setting = iota // a domain of its owner's
	Tenant                    // a name that a platform hands out, or a bucket
	Open                      // a page on a host where anyone can publish
	Address                   // a public IP address
)

// Standing is how well established a site is, from 0 for unknown to WellKnown.
// Between them, 1, 2 and 3 mean that one, two or three, and four or more
// publishers of benign lists name the site.
type Standing uint8

// WellKnown is the standing of popular sites, and of private addresses.
const WellKnown Standing = 4

// Places is the limit of the numbers in a profile.
const Places = 2048

// Profile is what a table knows of a URL.
type Profile struct {
	Setting  Setting
	Standing Standing
	// Place numbers the open host or else the suffix, and TopLevel the top-level
	// domain. They are 0 for those that the training data seldom had.
	Place, TopLevel uint16
	// Subdomain and Name are the parts of the host before its suffix. On an open host,
	// Name is the one that the page's publisher chose, if its path has one.
	Subdomain, Name string
	// Lookalike is the well-known domain that the host imitates. Index rises from
	// the most imitated.
	Lookalike lookalike.Match
}

// Table gives profiles. It never changes, and is safe for concurrent use.
type Table struct {
	sites  siteSet
	places places
	names  []string
	known  *lookalike.Set
}

// Profile returns the profile of a key whose leading "www." is hidden. It does
// not allocate.
func (t *Table) Profile(key string) Profile { return t.profile(key, t.sites.standing, t.known) }

// profile finds no look-alikes if known is nil.
func (t *Table) profile(key string, standingOf func(site string) Standing, known *lookalike.Set) Profile {
	host, path, _ := strings.Cut(key, "/")
	switch {
	case isLocal(host) || slices.Contains(resolvers, host):
		return Profile{Standing: WellKnown}
	case isAddress(host):
		return Profile{Setting: Address}
	}
	site, tenant := t.places.site(host)
	name, suffix, _ := strings.Cut(site, ".")
	p := Profile{
		Subdomain: strings.TrimSuffix(host[:len(host)-len(site)], "."), Name: name,
		Place: t.places.find(suffix).number(), TopLevel: t.places.find(host[strings.LastIndexByte(host, '.')+1:]).number(),
	}
	if open, found := t.places.openName(key, host, path); found {
		p.Setting, p.Place, p.Subdomain, p.Name = Open, t.places.find(open).number(), "", nameInPath(host, path)
		return p
	}
	if tenant {
		p.Setting = Tenant
	} else {
		p.Standing = standingOf(site)
	}
	if p.Standing <= 1 && known != nil {
		p.Lookalike = known.Find(host, site)
	}
	return p
}

// isAddress tells an IP address from a name, as a key writes them.
func isAddress(host string) bool {
	return strings.HasPrefix(host, "[") || strings.Trim(host, "0123456789.") == ""
}

// resolvers holds the addresses to which browsers send DNS over HTTPS.
var resolvers = []string{"1.1.1.1", "1.0.0.1", "8.8.8.8", "8.8.4.4", "9.9.9.9", "149.112.112.112"}

// sharedSpace is the range behind carrier-grade NAT and many VPNs (RFC 6598).
var sharedSpace = netip.MustParsePrefix("100.64.0.0/10")

// isLocal reports whether a host is one that no stranger can have.
func isLocal(host string) bool {
	if !isAddress(host) {
		switch host[strings.LastIndexByte(host, '.')+1:] {
		case host, "localhost", "local", "internal", "lan", "home", "corp":
			return true
		}
		return strings.HasSuffix(host, ".home.arpa")
	}
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	address = address.Unmap()
	return err == nil && (address.IsPrivate() || address.IsLoopback() || address.IsLinkLocalUnicast() || sharedSpace.Contains(address))
}

// registeredSite returns a host's site, and whether a known platform hands it out.
func registeredSite(host string) (site string, tenant bool) {
	suffix, platform := canon.V2.Suffix(host)
	if suffix == operatedSuffix {
		return suffix, false
	}
	return canon.V2.Site(host), platform && len(suffix) < len(host)
}
