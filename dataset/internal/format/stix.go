package format

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	notAnIndicator problem = "STIX object that is no indicator"
	otherLanguage  problem = "STIX indicator in another pattern language"
	compound       problem = "STIX pattern that a URL alone does not satisfy"
	badSTIX        problem = "STIX pattern that cannot be parsed"
	superseded     problem = "older version of a STIX indicator"
)

// maxSTIXDepth bounds the brackets of a pattern.
const maxSTIXDepth = 32

// appendSTIXRows reads a STIX 2 object. Only an indicator asserts that anything
// is malicious: an observed URL or a report's link does not.
func appendSTIXRows(rows []Row, o *object) []Row {
	text := o.get("pattern")
	switch language := o.get("patterntype"); {
	case o.get("type") != "indicator":
		return append(rows, inert(o.get("id"), notAnIndicator))
	case o.withdrawal() != "":
		return append(rows, inert(text, withdrawn))
	case language != "" && language != "stix":
		return append(rows, inert(text, otherLanguage))
	}
	p := stixParser{tokens: stixToken.FindAllString(text, -1)}
	found := p.either(0)
	switch {
	case p.failed || len(p.tokens) > 0:
		return append(rows, Row{URL: text, Err: badSTIX})
	case found.rows == nil && p.sawNetwork:
		return append(rows, inert(text, compound))
	case found.rows == nil:
		return append(rows, inert(text, otherIndicator))
	}
	expires, _ := time.Parse(time.RFC3339, o.get("validuntil")) // zero is never
	for _, row := range found.rows {
		row.Expires = expires
		rows = append(rows, row)
	}
	return rows
}

// stixToken matches an object path, a literal, a word or number, or an operator.
var stixToken = regexp.MustCompile(`[a-z][\w-]*:(?:[\w.-]|'[^']*'|\[[^\]]*\])+|[tbh]?'(?:[^'\\]|\\.)*'|[\w.+-]+|[!<>]=|\S`)

// stixParser reads the pattern language of STIX 2.1, section 9, for the URLs and
// hosts each of which satisfies a pattern by itself.
type stixParser struct {
	tokens             []string
	failed, sawNetwork bool
}

// stixTerm is a part of a pattern.
type stixTerm struct {
	rows []Row
	// incidental marks a condition, such as a port, that keys leave out anyway.
	incidental bool
}

func (p *stixParser) next() string {
	if len(p.tokens) == 0 {
		p.failed = true
		return ""
	}
	token := p.tokens[0]
	p.tokens = p.tokens[1:]
	return token
}

// take consumes the next token if it is one of the words.
func (p *stixParser) take(words ...string) bool {
	found := len(p.tokens) > 0 && !p.failed && slices.Contains(words, strings.ToUpper(p.tokens[0]))
	if found {
		p.next()
	}
	return found
}

// either reads terms joined by OR, or by FOLLOWEDBY, which binds less tightly.
func (p *stixParser) either(depth int) stixTerm {
	term := p.both(depth)
	for p.take("OR") {
		other := p.both(depth)
		term = stixTerm{append(term.rows, other.rows...), term.incidental && other.incidental}
	}
	if p.take("FOLLOWEDBY") {
		p.either(depth + 1)
		return stixTerm{}
	}
	return term
}

// both reads terms joined by AND.
func (p *stixParser) both(depth int) stixTerm {
	term := p.single(depth)
	for p.take("AND") {
		if other := p.single(depth); term.incidental {
			term = other
		} else if !other.incidental {
			term = stixTerm{}
		}
	}
	return term
}

func (p *stixParser) single(depth int) stixTerm {
	if p.failed = p.failed || depth > maxSTIXDepth; !p.take("[", "(") {
		return p.comparison()
	}
	term := p.either(depth + 1)
	p.failed = p.failed || !p.take("]", ")")
	for p.take("WITHIN", "REPEATS", "START", "STOP") {
		p.next()
		p.take("SECONDS", "TIMES")
	}
	return term
}

var (
	stixTypes = map[string]indicatorType{
		"url:value": urlType, "domain-name:value": hostType, "ipv4-addr:value": hostType, "ipv6-addr:value": hostType,
		"hostname:value": hostType, "x-opencti-hostname:value": hostType,
		"network-traffic:dst_ref.value": hostType, "network-traffic:src_ref.value": hostType,
	}
	stixIncidentals = regexp.MustCompile(`^network-traffic:((dst|src)_(port|ref\.type)$|protocols)|^domain-name:resolves_to_refs`)
	stixEscapes     = strings.NewReplacer(`\'`, "'", `\\`, `\`)
)

func (p *stixParser) comparison() (term stixTerm) {
	if p.take("EXISTS") {
		p.next()
		return term
	}
	path, negated, operator := p.next(), p.take("NOT"), strings.ToUpper(p.next())
	var values []string
	if operator == "IN" && p.take("(") {
		for more := true; more; more = p.take(",") {
			values = append(values, p.next())
		}
		p.failed = p.failed || !p.take(")")
	} else {
		values = []string{p.next()}
	}
	kind := stixTypes[path]
	p.failed, p.sawNetwork = p.failed || !strings.Contains(path, ":"), p.sawNetwork || kind != unknownType
	if kind == unknownType || negated {
		return stixTerm{incidental: stixIncidentals.MatchString(path)}
	}
	for _, value := range values {
		if len(value) < 2 || value[0] != '\'' {
			p.failed = true
			break
		}
		switch value = stixEscapes.Replace(value[1 : len(value)-1]); operator {
		case "=", "IN", "ISSUBSET":
			term.rows = appendIndicatorRows(term.rows, kind, value, "")
		case "LIKE":
			term.rows = appendLikeRows(term.rows, kind, value)
		}
	}
	return term
}

// appendLikeRows reads "%.example.com" and "http://example.com/kit/%".
func appendLikeRows(rows []Row, kind indicatorType, value string) []Row {
	r := rule.Rule{Text: value}
	if host, ok := canonicalName(strings.TrimPrefix(value, "%.")); ok && kind == hostType && strings.HasPrefix(value, "%.") {
		r.Kind, r.Value = rule.Subdomains, host
	} else if kind != urlType || applyPattern(&r, "|"+strings.ReplaceAll(value, "%", "*")+"|") != "" {
		return rows
	}
	return append(rows, ruleRow(r, pattern))
}

// stixVersions keeps the newest version of each indicator, since a later one may
// revoke it.
type stixVersions struct {
	rows   [][]Row
	newest map[string]stixVersion
}

type stixVersion struct {
	at       int
	modified time.Time
}

func (v *stixVersions) add(o *object, rows []Row) {
	modified, _ := time.Parse(time.RFC3339, o.get("modified")) // without one, the later in the file is newer
	this := stixVersion{len(v.rows), modified}
	v.rows = append(v.rows, rows)
	old, known := v.newest[o.get("id")]
	if known && this.modified.Before(old.modified) {
		old, this = this, old
	}
	// Objects that share an id and have no versions are not versions of each other.
	if known && (!this.modified.Equal(old.modified) || o.withdrawal() != "") {
		row := inert(v.rows[old.at][0].URL, superseded)
		row.Line = v.rows[old.at][0].Line
		v.rows[old.at] = []Row{row}
	}
	if v.newest == nil {
		v.newest = map[string]stixVersion{}
	}
	if id := o.get("id"); id != "" {
		v.newest[id] = this
	}
}
