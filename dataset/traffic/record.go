package traffic

import (
	"cmp"
	"strings"
)

type field struct {
	name, value string
	line        int
}

// A record is a row of a table or a JSON object, whose fields may name a request in several ways.
type record struct {
	first       [roles]field // the first usable value of each role
	hosts       []field      // further values of hostRole
	urls, texts []field      // values of urlRole, and others that may hold a link
	garbled     bool         // a value of urlRole is no URL
}

// set takes a value. Most fields are of no use, so their names are asked for only when needed.
func (r *record) set(kind role, value string, line int, name func() string) {
	if value = strings.TrimSpace(value); value == "" || value == "-" || kind == ignoredRole || kind == unchosenRole {
		return
	}
	if kind.namesLink() {
		if !hasWebScheme(value) {
			value = refang(value, ".")
		}
		end := strings.IndexAny(value, "/?#")
		switch {
		case hasWebScheme(value) && (kind == urlRole || !strings.Contains(value, " ")), end > 0 && isHost(value[:end]):
			r.urls = append(r.urls, field{name(), value, line})
			return
		case isHost(value) && kind == urlRole:
			kind = hostRole
		case isHost(value):
		case kind == urlRole && value[0] == '/':
			kind = pathRole
		default: // "data:" and "about:" are understood, and lead nowhere
			r.garbled = r.garbled || kind == urlRole && !strings.Contains(value, ":")
			kind = otherRole
		}
	}
	switch {
	case kind == hostRole && r.first[kind].value != "":
		if value != r.first[kind].value {
			r.hosts = append(r.hosts, field{name(), value, line})
		}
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
		r.first[pathRole] = field{}
		for _, other := range r.hosts {
			addHost(other)
		}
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
	switch host, found := cmp.Or(r.first[addressRole], r.first[machineRole]), len(b.links) > start; {
	case isLogLine:
	case host.value != "" && (!found || r.first[pathRole].value != ""):
		addHost(host)
	case r.garbled && !found:
		b.unread("")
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

func newColumns(names []string, column string) columns {
	c := columns{names: names, roles: make([]role, len(names))}
	for i, name := range names {
		c.roles[i] = roleUnder(column, name)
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
