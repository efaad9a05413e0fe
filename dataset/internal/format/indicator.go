package format

import (
	"html"
	"regexp"
	"slices"
	"strings"
)

// feed is a publisher's format, in which all entries have one category.
type feed struct{ name, category string }

var (
	phishTank = feed{"phishtank", "phishing"}
	threatFox = feed{"threatfox", "malware"}
	misp      = feed{"misp", Malicious}
	stix      = feed{"stix", Malicious}
	// indicatorFeed is any other that gives each value's type. Its labels count.
	indicatorFeed = feed{name: "indicators"}
)

var feedsByColumn = map[string]feed{
	"phishid":          phishTank,
	"urlhauslink":      {"urlhaus", "malware"},
	"urlhausreference": {"urlhaus", "malware"},
	"iocvalue":         threatFox,
	"malwareprintable": threatFox,
	"toids":            misp,
	"attributetoids":   misp,
}

var htmlEscape = regexp.MustCompile(`&(amp|lt|gt|quot|#\d{2,3});`)

// mend undoes what a feed does to its URLs. PhishTank escapes them for HTML.
func (f feed) mend(url string) string {
	if f != phishTank || !strings.Contains(url, "&") {
		return url
	}
	return htmlEscape.ReplaceAllStringFunc(url, html.UnescapeString)
}

// The folded names under which a feed gives each indicator's type and value, the
// likelier first, and those of its flags.
var (
	typeNames  = strings.Fields("ioctype indicatortype attributetype observabletype type kind")
	valueNames = strings.Fields("iocvalue indicatorvalue attributevalue observablevalue ioc indicator value observable")
	// withdrawnBy gives the value, 0 or 1, by which a flag withdraws an indicator.
	withdrawnBy = map[string]float32{"toids": 0, "attributetoids": 0, "isactive": 0, "deleted": 1, "revoked": 1}
)

const (
	otherIndicator problem = "indicator that is no URL, host or address"
	notForBlocking problem = "indicator that is not marked for detection (to_ids)"
	withdrawn      problem = "indicator that is revoked, deleted or inactive"
)

// indicatorType is what an indicator's value holds.
type indicatorType uint8

const (
	unknownType indicatorType = iota
	urlType
	hostType
	// A hostPairType is "domain|ip", and a hostPortType "host|port" or "host:port".
	hostPairType
	hostPortType
	otherType
)

var indicatorTypes = func() map[string]indicatorType {
	byName := map[string]indicatorType{}
	for kind, names := range map[indicatorType]string{
		urlType: "url uri urls",
		hostType: `domain domains domainname hostname host fqdn ip ipaddress ipv4 ipv6 ipv4addr ipv6addr ipdst ipsrc addr
			cidr subnet iprange onionaddress`,
		hostPairType: "domainip",
		hostPortType: "ipport ipdstport ipsrcport hostnameport",
		otherType: `md5 sha1 sha256 sha512 md5hash sha1hash sha256hash sha3384hash filehash filehashmd5 filehashsha1 filehashsha256
			hash imphash ssdeep filename filepath filenamemd5 filenamesha1 filenamesha256 link email emailsrc emaildst emailaddress
			emailaddr envelopefrom bodyfrom mutex regkey yara cve vulnerability malwarefamily malwaresample useragent`,
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = kind
		}
	}
	return byName
}()

// typeOf also knows the types of Zeek's intelligence files, such as "Intel::URL".
func typeOf(name string) indicatorType {
	return indicatorTypes[strings.TrimPrefix(fold(name), "intel")]
}

// withdrawal returns why a flag with a folded name withdraws its indicator, or "".
func withdrawal(name, text string) problem {
	want, isFlag := withdrawnBy[name]
	value, ok := Number(text)
	if answer := slices.Index([]string{"no", "yes"}, strings.ToLower(text)); answer >= 0 {
		value, ok = float32(answer), true
	}
	switch {
	case !isFlag || !ok || value != want:
		return ""
	case strings.HasSuffix(name, "toids"):
		return notForBlocking
	}
	return withdrawn
}

// appendIndicatorRows reads a value by its type. why is its withdrawal, if any.
func appendIndicatorRows(rows []Row, kind indicatorType, value string, why problem) []Row {
	switch {
	case kind == unknownType, kind == otherType, kind == urlType && strings.HasPrefix(value, "/") && !strings.HasPrefix(value, "//"):
		return append(rows, inert(value, otherIndicator))
	case why != "":
		return append(rows, inert(value, why))
	case kind == urlType:
		row := urlRow(value)
		row.HostOnly = false
		return append(rows, row)
	}
	host, second, _ := strings.Cut(value, "|")
	if colon := strings.LastIndexByte(host, ':'); kind == hostPortType && second == "" && strings.Count(host, ":") > 1 && host[0] != '[' {
		host = host[:colon] // an IPv6 address and a port, without brackets
	}
	if rows = append(rows, urlRow(host)); kind == hostPairType && second != "" {
		rows = append(rows, urlRow(second))
	}
	return rows
}

// findIndicators recognises a table that gives each row's value and type. It
// returns the two columns, or -1.
func (t *table) findIndicators(rows [][]cell) (value, kind int) {
	value = t.find(valueNames, func(int) bool { return true })
	kind = t.find(typeNames, func(i int) bool {
		return t.feed == threatFox || t.feed == misp ||
			slices.ContainsFunc(rows, func(row []cell) bool { return i < len(row) && typeOf(row[i].text) != unknownType })
	})
	if value < 0 || kind < 0 {
		return -1, -1
	}
	return value, kind
}

// withdrawal returns why a row's flags withdraw it, or "".
func (t *table) withdrawal(cells []cell) (why problem) {
	for _, i := range t.flags {
		if i < len(cells) && why == "" {
			why = withdrawal(t.folded[i], cells[i].text)
		}
	}
	return why
}
