// Package suffix finds a host's public suffix, in lists that never change.
package suffix

import (
	_ "embed"
	"strings"
	"sync"
)

var (
	//go:embed publicsuffixes.txt
	publicSuffixes string
	//go:embed platforms.txt
	platforms string
)

// A node holds what the rules say of one domain.
type node uint8

const (
	// known is set for every domain in a rule, and for its parents.
	known node = 1 << iota
	isSuffix
	childrenAreSuffixes
	isException
	private
	// unlisted marks a suffix that version 1 lacks.
	unlisted
)

type table map[string]node

var (
	version1 = sync.OnceValue(func() table { return parse(publicSuffixes, "") })
	version2 = sync.OnceValue(func() table { return parse(publicSuffixes, platforms) })
)

// parse reads rules in the syntax of the Public Suffix List, and more platforms.
func parse(list, more string) table {
	t := make(table, 12_000)
	var section node
	for line := range strings.Lines(list) {
		if strings.Contains(line, "BEGIN PRIVATE DOMAINS") {
			section = private
		}
		t.add(line, section)
	}
	for line := range strings.Lines(more) {
		t.add(line, private|unlisted)
	}
	return t
}

func (t table) add(line string, section node) {
	domain, kind := strings.TrimSpace(line), isSuffix
	switch {
	case domain == "" || strings.HasPrefix(domain, "//"):
		return
	case strings.HasPrefix(domain, "*."):
		domain, kind = domain[2:], childrenAreSuffixes
	case domain[0] == '!':
		domain, kind = domain[1:], isException
	}
	t[domain] |= kind | section
	for more := true; more; _, domain, more = strings.Cut(domain, ".") {
		t[domain] |= known
	}
}

// match returns where a host's suffix starts, the node of the rule that says so,
// and the last node on the way from the top-level domain.
func (t table) match(host string) (start int, rule, last node) {
	start = strings.LastIndexByte(host, '.') + 1
	for end := len(host); end >= 0; {
		dot := strings.LastIndexByte(host[:end], '.')
		if last&childrenAreSuffixes != 0 {
			start, rule = dot+1, last
		}
		n := t[host[dot+1:]]
		switch {
		case n == 0:
			return start, rule, last
		case n&isException != 0:
			return end + 1, rule, last
		case n&isSuffix != 0:
			start, rule = dot+1, n
		}
		last, end = n, dot
	}
	return start, rule, last
}

// Version1 returns a host's suffix by the Public Suffix List. Whether it is a
// platform's is taken from the longest domain that the list mentions, even as the
// parent of a rule: n-gram weights of format 1 are fitted that way.
func Version1(host string) (suffix string, platform bool) {
	start, _, last := version1().match(host)
	return host[start:], last&private != 0
}

// Version2 also knows platforms.txt. Their own "www" is no tenant.
func Version2(host string) (suffix string, platform bool) {
	start, rule, _ := version2().match(host)
	if rule&unlisted != 0 && (start == 0 || host[:start] == "www.") {
		start, rule, _ = version1().match(host)
	}
	return host[start:], rule&private != 0
}
