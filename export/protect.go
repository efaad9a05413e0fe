package export

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/net/idna"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
)

// The fewest letters at which a protected name is rarely met by chance: as a word or with a typo, and inside a word.
const (
	protectedWord   = 5
	protectedInside = 7
)

// protectedSite returns the registrable domain that text names.
func protectedSite(text string) (string, error) {
	key, err := canon.Key(strings.TrimPrefix(strings.TrimPrefix(text, "*"), "."))
	if err != nil {
		return "", fmt.Errorf("cannot protect %.80q: %w", text, err)
	}
	host := canon.Host(key)
	if suffix, _ := canon.Suffix(host); suffix == host || host[0] == '[' || strings.Trim(host, "0123456789.") == "" {
		return "", fmt.Errorf("cannot protect %.80q: %w", text, errNoDomain)
	}
	return canon.Site(key), nil
}

var errNoDomain = errors.New("give a domain that someone has registered, such as example.com")

// nameLength counts the letters and digits of a domain's first label.
func nameLength(domain string) int {
	name, _, _ := strings.Cut(domain, ".")
	if strings.HasPrefix(name, "xn--") {
		if decoded, err := idna.Punycode.ToUnicode(name); err == nil {
			name = decoded
		}
	}
	return len([]rune(name)) - strings.Count(name, "-")
}

// CheckProtected tells whether a domain can stand in [Policy.Protect], and what its owner should know if it does.
func CheckProtected(domain string) (warnings []string, err error) {
	site, err := protectedSite(domain)
	if err != nil {
		return nil, err
	}
	if key, err := canon.Key(domain); err == nil && strings.TrimPrefix(key, "www.") != site+"/" {
		warnings = append(warnings, fmt.Sprintf("for %.80q, all of %s is protected", domain, site))
	}
	switch letters := nameLength(site); {
	case letters < 3:
		warnings = append(warnings, fmt.Sprintf("the name of %s is too short to protect: nothing is blocked for it", site))
	case letters < protectedWord:
		warnings = append(warnings, fmt.Sprintf("the name of %s is too short to protect well: its typos pass, and honest sites with that word in their domain are blocked", site))
	}
	return warnings, nil
}

func newProtected(domains []string) (*lookalike.Set, error) {
	sites := make([]string, len(domains))
	for i, domain := range domains {
		var err error
		if sites[i], err = protectedSite(domain); err != nil {
			return nil, err
		}
	}
	return lookalike.New(sites), nil
}

// imitation returns how a key's host imitates a protected domain, if that is reason enough to block it.
func (d *Decider) imitation(key string) lookalike.Match {
	if d.protected == nil {
		return lookalike.Match{}
	}
	site := canon.Site(key)
	m := d.protected.Find(canon.Host(key), site)
	if m.Kind == lookalike.None || m.Kind == lookalike.Homoglyph {
		return m
	}
	letters := nameLength(m.Domain)
	switch {
	case m.Kind == lookalike.Substring && letters < protectedInside,
		m.Kind == lookalike.Token && m.InSubdomain && (letters < protectedWord || m.Mistyped): // static.news.test is no gstatic
		return lookalike.Match{}
	case m.Kind == lookalike.Typo && letters >= protectedInside:
		return m // typos of long names get enough visits to count as popular
	case !d.policy.ModelOnly && d.bundle.pair.popular.Has(site):
		return lookalike.Match{} // a namesake, or a service with a subdomain for each customer
	}
	return m
}
