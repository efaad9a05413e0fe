package traffic

import (
	"cmp"
	"strings"
)

// A role is what a column or JSON field holds, to judge by its name.
type role uint8

const (
	otherRole   role = iota
	ignoredRole      // never what was asked for: a referrer, the logging machine, a header
	urlRole          // a URL, or the path of one
	hostRole         // the host that was asked for
	machineRole      // "host": as often the machine that wrote the log
	addressRole      // where a connection went
	pathRole
	queryRole
	clientRole
	timeRole
	eventRole // only EVE has it
	roles
)

// roleNames holds names as foldName leaves them. A dotted name is matched by its longest known end.
var roleNames = func() map[string]role {
	byName := map[string]role{}
	for r, names := range map[role]string{
		ignoredRole: `cookies headers requestheaders responseheaders querystring postdata initiator response.content response.redirecturl
			log.pages answers authorities additionals grouped related agent observer host.name host.hostname host.domain user.domain
			client.domain source.domain clienthost srchost sourcehost clienthostname srchostname alert.metadata creator browser`,
		urlRole: "url.full url.original urls uris links request ioc indicator",
		hostRole: `domain domains domainname fqdn query qname rrname question.name queryname dnsquery querieddomain sni servername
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
	}
	return otherRole
}

type field struct {
	name, value string
	line        int
}

// A record is a row of a table or a JSON object, whose fields may name a request in several ways.
type record struct {
	first       [roles]field // the first usable value of each role
	urls, texts []field      // values of urlRole, and others that may hold a link
}

// set takes a value. Most fields are of no use, so their names are asked for only when needed.
func (r *record) set(kind role, value string, line int, name func() string) {
	if value = strings.TrimSpace(value); value == "" || value == "-" || kind == ignoredRole {
		return
	}
	if kind == urlRole || kind == hostRole || kind == machineRole || kind == addressRole {
		if !hasWebScheme(value) {
			value = refang(value, ".")
		}
		host, _, hasPath := strings.Cut(value, "/")
		switch {
		case hasWebScheme(value) && (kind == urlRole || !strings.Contains(value, " ")), hasPath && isHost(host):
			r.urls = append(r.urls, field{name(), value, line})
			return
		case isHost(value) && kind == urlRole:
			kind = hostRole
		case isHost(value):
		case kind == urlRole && value[0] == '/':
			kind = pathRole
		default:
			kind = otherRole
		}
	}
	switch {
	case kind != otherRole && (kind != pathRole || value[0] == '/'):
		if r.first[kind].value == "" {
			r.first[kind] = field{name(), value, line}
		}
	case strings.ContainsAny(value, ".:") && (strings.ContainsAny(value, " [") || strings.Contains(value, "://")):
		r.texts = append(r.texts, field{name(), value, line})
	}
}

// emit adds the most exact links that the record has: its URLs; else its host, with its path; else what its other
// fields hold; else a host that may be only the machine's own.
func (r *record) emit(b *batch) {
	client, when := r.first[clientRole].value, r.first[timeRole].value
	before := len(b.links)
	chose := func(f field) {
		for i := before; i < len(b.links); i++ {
			link := &b.links[i]
			link.Line, link.Client, link.Time = cmp.Or(f.line, b.line), cmp.Or(link.Client, client), cmp.Or(when, link.Time)
			b.stats.Fields = appendNew(b.stats.Fields, f.name)
		}
		before = len(b.links)
	}
	addHost := func(host field) {
		if path := r.first[pathRole]; path.value != "" {
			url := "http://" + host.value + path.value
			if query := r.first[queryRole].value; query != "" && !strings.Contains(url, "?") {
				url += "?" + strings.TrimPrefix(query, "?")
			}
			b.add(Link{URL: url})
			host.name += " + " + path.name
		} else {
			b.addQuery(host.value, "", "")
		}
		chose(host)
	}

	for i, f := range r.urls {
		if i == 0 || f.value != r.urls[i-1].value {
			b.add(Link{URL: f.value})
			chose(f)
		}
	}
	if len(r.urls) > 0 {
		return
	}
	if host := r.first[hostRole]; host.value != "" {
		addHost(host)
		return
	}
	if r.first[eventRole].value != "" && r.first[clientRole].name == "src_ip" {
		return // an event of Suricata's that names no host
	}
	start, isLogLine := before, false
	for _, f := range r.texts {
		if parseEmbeddedLog(b, f.value) {
			isLogLine = true
		} else {
			b.addText(f.value, false)
		}
		chose(f)
	}
	if host := cmp.Or(r.first[addressRole], r.first[machineRole]); host.value != "" && len(b.links) == start && !isLogLine {
		addHost(host)
	}
}

// parseEmbeddedLog reads a field that holds a whole line of a log, as Splunk's _raw does.
func parseEmbeddedLog(b *batch, line string) bool {
	for _, format := range logFormats {
		if format.parse(b, line) {
			return true
		}
	}
	return false
}

// columns are the names and roles of a table's cells.
type columns struct {
	names []string
	roles []role
}

func newColumns(names []string) columns {
	c := columns{names: names, roles: make([]role, len(names))}
	for i, name := range names {
		c.roles[i] = roleOfName(name)
	}
	return c
}

func (c columns) emit(b *batch, cells []string) {
	var r record
	for i, cell := range cells {
		r.set(c.roles[i], cell, 0, func() string { return c.names[i] })
	}
	r.emit(b)
}
