package list

import (
	"cmp"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

// lower folds ASCII letters, and separator holds the bytes that "^" matches.
var lower, separator = func() (lower [256]byte, separator [256]bool) {
	for i := range lower {
		c := byte(i)
		if lower[i] = c; c >= 'A' && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
		separator[i] = (lower[i] < 'a' || lower[i] > 'z') && (c < '0' || c > '9') && strings.IndexByte("_-.%", c) < 0
	}
	return lower, separator
}()

// compiled is an adblock pattern or a regular expression, ready to match keys.
type compiled struct {
	origin uint16
	text   string
	// identity is equal for a rule and its $badfilter.
	identity string
	// host is the one that the pattern is anchored to, if it spells one whole.
	host string
	// literals are pieces that every matching key holds, in some letter case.
	literals []string
	hosts    []string
	// coversHosts says that the pattern matches all pages of a host or none.
	coversHosts bool

	expression *regexp.Regexp
	// segments are the pieces between wildcards.
	segments                           []string
	atLabel, atStart, atEnd, matchCase bool
}

func compile(r rule.Rule) (compiled, error) {
	r.Value, r.Hosts = strings.Clone(r.Value), strings.Clone(r.Hosts)
	p := compiled{text: strings.Clone(cmp.Or(r.Text, r.Value)), identity: string(r.Kind) + r.Value + "$" + r.Hosts, matchCase: r.MatchCase}
	if r.Hosts != "" {
		p.hosts = strings.Split(r.Hosts, "|")
	}
	if r.Kind == rule.Regexp {
		return p, p.compileRegexp(r.Value)
	}
	body := r.Value
	if !r.MatchCase {
		body = strings.ToLower(body)
	}
	if body, p.atLabel = strings.CutPrefix(body, "||"); !p.atLabel {
		body, p.atStart = strings.CutPrefix(body, "|")
	}
	body, p.atEnd = strings.CutSuffix(body, "|")
	p.segments = strings.Split(body, "*")
	p.literals = strings.FieldsFunc(body, func(c rune) bool { return c == '*' || c == '^' })
	if len(p.literals) > 0 && strings.HasPrefix(body, "/") {
		p.literals[0] = p.literals[0][1:] // that slash may be the scheme's
	}
	end := strings.IndexAny(body, "/^")
	if end > 0 && (p.atLabel || p.atStart) && !strings.Contains(body[:end], "*") {
		p.host = body[:end]
	}
	p.coversHosts = !p.atEnd && (end < 0 || end == len(body)-1) && (p.atLabel || p.atStart || p.hosts != nil)
	return p, nil
}

func (p *compiled) compileRegexp(source string) error {
	if !p.matchCase {
		source = "(?i)" + source
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if err == nil {
		p.expression, err = regexp.Compile(source)
	}
	if err != nil {
		return fmt.Errorf("the regular expression %.80q cannot be used", source)
	}
	parts := []*syntax.Regexp{tree}
	if tree.Op == syntax.OpConcat {
		parts = tree.Sub
	}
	for _, part := range parts {
		if part.Op != syntax.OpLiteral {
			continue
		}
		// Keys lack the scheme, so leave out whatever may be a piece of it.
		literal := strings.ToLower(string(part.Rune))
		if _, rest, found := strings.Cut(literal, ":/"); found {
			literal = rest
		}
		if literal = strings.TrimLeft(literal, "/"); !strings.Contains("https: http:", literal) {
			p.literals = append(p.literals, literal)
		}
	}
	return nil
}

func (p *compiled) matches(key string) bool {
	host := canon.Host(key)
	if p.hosts != nil && !p.appliesTo(host) {
		return false
	}
	if p.expression != nil {
		return p.expression.MatchString(host) || p.expression.MatchString("https://"+key) || p.expression.MatchString("http://"+key)
	}
	// With wildcards between them, the earliest place for each segment is the best.
	end := p.findFirst(key, len(host))
	for i := 1; i < len(p.segments) && end >= 0; i++ {
		end = p.find(i, key, end)
	}
	return end >= 0
}

// appliesTo lets the narrowest of the rule's hosts decide. If none covers the
// host, the rule applies unless it names some to which it does.
func (p *compiled) appliesTo(host string) bool {
	applies, longest := true, 0
	for _, text := range p.hosts {
		name, excluded := strings.CutPrefix(text, "~")
		if rest, found := strings.CutSuffix(host, name); found && len(name) > longest && (rest == "" || strings.HasSuffix(rest, ".")) {
			applies, longest = !excluded, len(name)
		} else if longest == 0 && !excluded {
			applies = false
		}
	}
	return applies
}

// findFirst returns where the first segment's earliest match ends, or -1.
func (p *compiled) findFirst(key string, hostLength int) int {
	first := p.segments[0]
	if p.atStart {
		return p.matchAt(0, first, key, 0)
	}
	if !p.atLabel {
		// In a URL, a slash comes before the host.
		if first != "" && (first[0] == '/' || first[0] == '^') {
			if end := p.matchAt(0, first[1:], key, 0); end >= 0 {
				return end
			}
		}
		return p.find(0, key, 0)
	}
	for at := range hostLength {
		if at == 0 || key[at-1] == '.' {
			if end := p.matchAt(0, first, key, at); end >= 0 {
				return end
			}
		}
	}
	return -1
}

// find returns where the i-th segment's earliest match in key[from:] ends, or -1.
func (p *compiled) find(i int, key string, from int) int {
	for at := from; at <= len(key); at++ {
		if end := p.matchAt(i, p.segments[i], key, at); end >= 0 {
			return end
		}
	}
	return -1
}

// matchAt returns where the text of the i-th segment ends if it stands at
// key[at:], or -1. The end of the key counts as a separator.
func (p *compiled) matchAt(i int, text, key string, at int) int {
	for _, want := range []byte(text) {
		if at == len(key) {
			if want != '^' {
				return -1
			}
			continue
		}
		if c := key[at]; c != want && (p.matchCase || lower[c] != want) && (want != '^' || !separator[c]) {
			return -1
		}
		at++
	}
	if p.atEnd && i == len(p.segments)-1 && at < len(key) {
		return -1
	}
	return at
}
