package traffic

import "strings"

// A role is what a column or JSON field holds, to judge by its name.
type role uint8

const (
	otherRole    role = iota
	ignoredRole       // never what was asked for: a referrer, a feed's own page, the logging machine, a header
	unchosenRole      // not the chosen column, though what it holds may be
	urlRole           // a URL, or the path of one
	hostRole          // the host that was asked for
	machineRole       // "host" and the like: as often the machine that wrote the log
	addressRole       // where a connection went
	pathRole
	queryRole
	clientRole
	timeRole
	eventRole // only EVE has it
	roles
)

func (r role) namesLink() bool {
	return r == urlRole || r == hostRole || r == machineRole || r == addressRole
}

// roleNames holds names as foldName leaves them. A dotted name is matched by its longest known end.
var roleNames = func() map[string]role {
	byName := map[string]role{}
	for r, names := range map[role]string{
		ignoredRole: `cookies headers requestheaders responseheaders querystring postdata initiator response.content response.redirecturl
			origin file.path urlhauslink phishdetailurl permalink log.pages answers authorities additionals grouped related agent observer host.name host.hostname host.domain user.domain
			client.domain source.domain clienthost srchost sourcehost clienthostname srchostname alert.metadata creator browser`,
		urlRole: "url.full url.original urls uris links request ioc indicator",
		hostRole: `domain domains domainname fqdn query qname rrname question.name queryname dnsquery qh querieddomain sni servername
			http.hostname http.host httphost requesthost request.host cshost desthost dsthost dhost destinationhost desthostname
			destinationhostname destdomain destinationdomain urldomain urlhost site website`,
		machineRole: "host hostname",
		addressRole: "dest destination",
		pathRole:    "path uripath urlpath csuristem csuripath",
		queryRole:   "url.query uriquery csuriquery",
		clientRole: `client clientip client.ip clientaddress clientipaddress src srcip srcaddr sourceip source.ip source.address sourceaddress
			id.origh cip remoteaddr`,
		timeRole:  "time timestamp ts date datetime starteddatetime eventtime timegenerated receivetime",
		eventRole: "eventtype",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = r
		}
	}
	return byName
}()

// foldName leaves a name's ASCII letters in lower case, its digits and its dots.
func foldName(name string) string {
	var folded []byte
	for _, c := range []byte(name) {
		if isLetter(c) {
			folded = append(folded, c|0x20)
		} else if isDigit(c) || c == '.' {
			folded = append(folded, c)
		}
	}
	return string(folded)
}

// roleUnder returns a name's role, given the column that the user chose, if any.
func roleUnder(column, name string) role {
	kind := roleOfName(name)
	switch {
	case column == "":
		return kind
	case strings.HasSuffix("."+foldName(name), "."+foldName(column)) && (foldName(column) != "" || name == column):
		return urlRole
	case kind == clientRole, kind == timeRole:
		return kind
	}
	return unchosenRole
}

func roleOfName(name string) role {
	last := foldName(name)
	for more := true; more; {
		if r, ok := roleNames[last]; ok {
			return r
		}
		var rest string
		if _, rest, more = strings.Cut(last, "."); more {
			last = rest
		}
	}
	switch {
	case strings.Contains(last, "refer"), strings.Contains(last, "useragent"):
		return ignoredRole
	case strings.HasSuffix(last, "url"), strings.HasSuffix(last, "uri"), strings.HasSuffix(last, "link"), last == "href":
		return urlRole
	case strings.HasSuffix(last, "domain"), strings.HasSuffix(last, "host"), strings.HasSuffix(last, "hostname"):
		return machineRole
	}
	return otherRole
}
