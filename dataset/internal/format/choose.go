package format

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// The folded names of columns that may hold what was visited or listed, the
// likelier first.
var (
	fullURLNames = strings.Fields(`url urls uri fullurl urlfull urloriginal rawurl urladdress phishurl phishingurl maliciousurl
		desturl destinationurl requesturl requesturi csuri indicator ioc link links href webaddress website`)
	hostNames = strings.Fields(`domain domains domainname urldomain query qname queryname rrname questionname question
		desthost destinationhost desthostname destinationhostname dsthost destdomain destinationdomain dhost cshost httphost httphostname
		sni servername fqdn site dest destination hostname host hosts`)
	addressNames = strings.Fields("destip dstip destinationip destinationaddress idresph cidr ip ips ipaddress network prefix netblock")
	// A name with one of asideWords is about who asked, or where to read more.
	asideWords = strings.Fields(`refer client source src proxy observer agent sensor detail report permalink screenshot evidence
		note comment description article urlhaus homepage`)
)

// The tiers of column, the best first.
const (
	namedURL = iota
	unnamedURL
	namedHost
	unnamedHost
	namedAddress
	unnamedAddress
	aside
	noTier
)

// contents is what most cells of a column hold.
type contents uint8

const (
	noURLs contents = iota
	wholeURLs
	bareHosts
	addresses
	// paths are URLs without their host.
	paths
)

func contentsOf(text string) contents {
	switch row := urlRow(text); {
	case strings.HasPrefix(text, "/") && !strings.HasPrefix(text, "//"):
		return paths
	case row.Rule.Kind != "":
		return addresses
	case !looksLikeURL(text):
		return noURLs
	case !row.HostOnly:
		return wholeURLs
	}
	if _, err := netip.ParseAddrPort(text); err == nil || isIPv4(text) || strings.HasPrefix(urlRow(text).URL, "[") {
		return addresses
	}
	return bareHosts
}

// rank orders the candidates for the column of URLs. Lower is better.
type rank struct{ tier, place int }

var unranked = rank{tier: noTier}

func (r rank) before(other rank) bool {
	return r.tier < other.tier || r.tier == other.tier && r.place < other.place
}

// rankOfName goes by a column's name alone, which may be a path such as
// "http.request.referrer".
func rankOfName(name string) rank {
	folded, last := fold(name), fold(name[strings.LastIndexByte(name, '.')+1:])
	if slices.ContainsFunc(asideWords, func(word string) bool { return strings.Contains(strings.ReplaceAll(folded, "resource", ""), word) }) ||
		folded == "cip" || strings.HasPrefix(folded, "idorig") {
		return rank{tier: aside}
	}
	for i, names := range [][]string{fullURLNames, hostNames, addressNames} {
		if place := slices.Index(names, folded); place >= 0 {
			return rank{2 * i, place}
		}
	}
	switch {
	case strings.HasPrefix(strings.ToLower(name), "url.") || strings.HasPrefix(strings.ToLower(name), "host."):
		return unranked // such as the query string, or the logging machine's name
	case last != folded && last != "":
		return rankOfName(name[strings.IndexByte(name, '.')+1:])
	case (strings.HasSuffix(folded, "url") || strings.HasSuffix(folded, "uri")) && !isLexical(folded):
		return rank{namedURL, len(fullURLNames)}
	}
	return unranked
}

// rankAs weighs the rank of a column's name with its contents. A whole URL beats a
// host, a host beats an address, and any of them beats a referrer or a client.
func rankAs(r rank, holds contents) rank {
	switch {
	case holds == noURLs || holds == paths:
		return unranked
	case r.tier == aside:
		return rank{aside, int(holds)}
	case r.tier == noTier:
		return rank{tier: 2*int(holds) - 1}
	case r.tier == namedHost && holds == wholeURLs:
		return rank{namedURL, len(fullURLNames) + 1 + r.place}
	case r.tier == namedURL && holds != wholeURLs:
		return rank{namedURL, 1000 + r.place}
	case r.tier == namedHost && holds == addresses && r.place >= slices.Index(hostNames, "hostname"):
		return rank{namedAddress, len(addressNames)}
	}
	return r
}

// isURLName reports whether a column's name alone says that it holds URLs or hosts.
func isURLName(name string) bool { return rankOfName(name).tier <= namedHost }

// BestColumn returns the index of the name most likely to be that of the URL or
// host that was visited, or -1 if none is.
func BestColumn(names []string) int {
	best, bestRank := -1, rank{tier: aside}
	for i, name := range names {
		if r := rankOfName(name); r.before(bestRank) {
			best, bestRank = i, r
		}
	}
	return best
}

// ColumnError says that the input lacks the column that was asked for.
type ColumnError struct {
	Column string
	// Names are the table's columns, and nil for other input.
	Names []string
}

func (e *ColumnError) Error() string {
	if e.Names == nil {
		return fmt.Sprintf("no column or field is named %.60q", e.Column)
	}
	return fmt.Sprintf("no column is named %.60q; there are %s", e.Column, ListNames(e.Names))
}

// ListNames quotes the first few of many names.
func ListNames(names []string) string {
	const shown = 6
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}

func choiceNotice(noun, chosen string, others []string) string {
	return fmt.Sprintf("taking the URLs from %s %.60q, not from %s", noun, chosen, ListNames(others))
}

// chooseURL sets the column of URLs: the one named wanted, or else the likeliest.
func (t *table) chooseURL(columns []column, wanted string) error {
	t.url, t.path = -1, -1
	if wanted != "" {
		if t.url = slices.Index(t.names, wanted); t.url < 0 {
			t.url = slices.Index(t.folded, fold(wanted))
		}
		if t.url < 0 {
			return &ColumnError{wanted, t.names}
		}
		return nil
	}
	var candidates []string
	best := unranked
	for i, c := range columns {
		holds := c.contents()
		if named := rankOfName(t.names[i]).tier; named == namedURL && holds == paths || t.folded[i] == "csuristem" {
			t.path = i
		} else if named > namedAddress && !c.holdsURLs() {
			continue
		} else if c.rows == 0 {
			holds = bareHosts
		}
		if r := rankAs(rankOfName(t.names[i]), holds); r != unranked {
			if candidates = append(candidates, t.names[i]); r.before(best) {
				t.url, best = i, r
			}
		}
	}
	// A column of URLs that the sample leaves empty still beats a client or a referrer.
	if empty := slices.Index(t.folded, "url"); empty >= 0 && best.tier >= namedAddress && t.path < 0 &&
		(!columns[empty].holdsNumbers() || t.url >= 0 && columns[empty].numbers == 0) {
		t.url = empty
	}
	if t.url < 0 || best.tier != namedHost {
		t.path = -1
	}
	if t.path >= 0 {
		t.notices = append(t.notices, fmt.Sprintf("joining the hosts of column %.60q to the paths of %.60q", t.names[t.url], t.names[t.path]))
	} else if t.url >= 0 && t.feed.name == "" {
		if others := slices.DeleteFunc(candidates, func(name string) bool { return name == t.names[t.url] }); len(others) > 0 {
			t.notices = append(t.notices, choiceNotice("column", t.names[t.url], others))
		}
	}
	return nil
}
