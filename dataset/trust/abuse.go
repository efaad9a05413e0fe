package trust

import (
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
)

// several is how many malicious hosts or pages show that strangers can publish.
// A popular site may take many, as reports about it are more often mistaken.
const several, many = 3, 10

// findAbuse gives platforms and open places their roles, from the fixed lists and
// from the malicious keys on established sites. It returns the sites whose abuse
// neither explains.
func (f *Fitted) findAbuse(e Evidence) (abused map[uint64]bool) {
	for _, name := range knownPlatforms {
		f.places[xxh3.HashString(name)] |= rolePlatform
	}
	for _, name := range knownOpen {
		f.places[xxh3.HashString(name)] |= roleOpen
	}
	// reports holds the malicious keys of each host of each established site.
	reports := map[string]map[string]map[string]bool{}
	for _, key := range e.Malicious {
		host := canon.Host(key)
		site, tenant := f.places.site(host)
		if hash := xxh3.HashString(site); tenant || f.publishers[hash] == 0 && !f.popular[hash] {
			continue
		}
		if reports[site] == nil {
			reports[site] = map[string]map[string]bool{}
		}
		if reports[site][host] == nil {
			reports[site][host] = map[string]bool{}
		}
		reports[site][host][key] = true
	}
	// benignHosts counts those of each site and of each of its branches.
	benignHosts, seen := map[string]int{}, map[string]bool{}
	for _, keys := range e.Benign {
		for _, key := range keys {
			host := canon.Host(key)
			if site, _ := registeredSite(host); len(reports[site]) >= several && !seen[host] {
				seen[host] = true
				benignHosts[site]++
				if branch := branchOf(host, site); branch != "" {
					benignHosts[branch]++
				}
			}
		}
	}
	abused = map[uint64]bool{}
	for site, hosts := range reports {
		hash := xxh3.HashString(site)
		explained := f.findPlatforms(site, hosts, benignHosts) || f.places[hash]&rolePlatform != 0
		least := several
		if f.popular[hash] {
			least = many
		}
		for host, keys := range hosts {
			explained = f.openWhereAbused(host, keys, least) || explained
		}
		abused[hash] = !explained
	}
	return abused
}

// findPlatforms makes a platform of a site with several malicious hosts, unless it has
// three times as many benign ones. A popular site with several benign hosts has services
// of its own, which must keep their standing. There the role goes first to each branch
// that holds the malicious hosts, as vm.example.com holds a.vm.example.com, and to the
// site only if many are left, or more than its benign ones.
func (f *Fitted) findPlatforms(site string, hosts map[string]map[string]bool, benignHosts map[string]int) (found bool) {
	mark := func(domain string, malicious int) bool {
		if malicious < several || several*malicious <= benignHosts[domain] {
			return false
		}
		f.places[xxh3.HashString(domain)] |= rolePlatform
		return true
	}
	if !f.popular[xxh3.HashString(site)] || benignHosts[site] < several {
		return mark(site, len(hosts))
	}
	left, branches := len(hosts), map[string]int{}
	for host := range hosts {
		if branch := branchOf(host, site); branch != "" {
			branches[branch]++
		}
	}
	for branch, count := range branches {
		if mark(branch, count) {
			left, found = left-count, true
		}
	}
	return (left >= many || left > benignHosts[site]) && mark(site, left) || found
}

// branchOf returns the subdomain just below a site that a host is under, or "".
func branchOf(host, site string) string {
	before := strings.TrimSuffix(host[:len(host)-len(site)], ".")
	if dot := strings.LastIndexByte(before, '.'); dot >= 0 {
		return host[dot+1:]
	}
	return ""
}

// openWhereAbused opens a host whose malicious pages are scattered, as short links
// are, and otherwise the folders that hold them, such as a redirector's.
func (f *Fitted) openWhereAbused(host string, keys map[string]bool, least int) (opened bool) {
	folders := map[string]int{}
	for key := range keys {
		if _, path, _ := strings.Cut(key, "/"); path != "" && !strings.HasSuffix(folderOf(key), ".js") {
			folders[folderOf(key)]++
		}
	}
	scattered := 0
	for folder, count := range folders {
		if count < least {
			scattered += count
		} else {
			f.places[xxh3.HashString(folder)] |= roleOpen
			opened = true
		}
	}
	if scattered >= least && several*scattered >= len(keys) {
		f.places[xxh3.HashString(host+"/")] |= roleOpen
		return true
	}
	return opened
}
