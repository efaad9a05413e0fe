package format

import (
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// A lineParser appends the rows of one line. It may look at the lines ahead, and
// consume those that belong to this one.
type lineParser func(rows []Row, line input.Line, ahead *input.Lines) []Row

// listFormat is a format of list that is read line by line.
type listFormat struct {
	name string
	// owns reports whether a trimmed line could be in no other format.
	owns func(text string) bool
	// newParser returns the parser for one file.
	newParser func() lineParser
}

// configFormats are the formats whose lines cannot mix with those of a plain
// list. To add one, write its file and add a line here.
var configFormats = []listFormat{
	{"dnsmasq", isDnsmasqLine, func() lineParser { return appendDnsmasqRows }},
	{"unbound", isUnboundLine, func() lineParser { return appendUnboundRows }},
	{"rpz", isZoneLine, func() lineParser { return new(zone).appendRows }},
}

// recognise returns the format of a list from its first lines. What it calls a
// plain list may yet prove to be a table.
func recognise(sample []input.Line, banner banner) listFormat {
	listed := countLines(sample, isListLine)
	for _, f := range configFormats {
		if countLines(sample, f.owns) > listed {
			return f
		}
	}
	l := mixedList{style: listStyle(sample, banner.adblock), announced: banner.announced}
	return listFormat{name: l.style, newParser: func() lineParser { return l.appendRows }}
}

func countLines(sample []input.Line, test func(text string) bool) (count int) {
	for _, line := range sample {
		if !line.TooLong && test(strings.TrimSpace(line.Text)) {
			count++
		}
	}
	return count
}

// isListLine recognises a URL, a hosts line or an adblock rule.
func isListLine(text string) bool {
	return isHostsLine(text) || isAdblockRule(text) || !strings.Contains(text, "=/") && !strings.ContainsAny(text, " \t") && looksLikeURL(text)
}

func isContent(text string) bool {
	return !isComment(text) && !isAdblockComment(text) && !isBlank(text)
}

// foreignFormats are recognised only to be refused by name.
var foreignFormats = []struct {
	name string
	line *regexp.Regexp
}{
	{"a proxy's or a web server's log", regexp.MustCompile(`^\d{9,10}\.\d+\s+\d+\s+\S+\s+[A-Z_]+/\d+|\[\d\d/\w{3}/\d{4}:[^\]]*\] "`)},
	{"a DNS query log", regexp.MustCompile(`dnsmasq\[\d+\]: |: query: \S+ IN `)},
	{"Snort or Suricata rules", regexp.MustCompile(`^(alert|drop|reject|pass) \w+ .*(->|<>)`)},
	{"BIND's named.conf", regexp.MustCompile(`^zone\s+"[^"]+"\s*(IN\s*)?\{`)},
	{"Clash or Surge rules", regexp.MustCompile(`(?i)^(- *['"]?)?(DOMAIN|HOST)(-SUFFIX|-KEYWORD),|^(- *)?IP-CIDR6?,|^payload:$`)},
	{"a firewall's rules", regexp.MustCompile(`^(-A \w+ |ip6?tables |ipset |add \S+ \S|create \S+ hash:|/ip(v6)? |deny (from )?[\d:])`)},
	{"SmartDNS rules", regexp.MustCompile(`^(address|nameserver) /[^/]+/`)},
	{"Pi-hole's regular expressions", regexp.MustCompile(`^(\(\\\.\|\^\)|\(\^\|\\\.\)|\^[\w(\[.])|\\\.\w+\$$`)},
	{"file hashes", regexp.MustCompile(`^[0-9a-fA-F]{32,128}\b`)},
	{"e-mail addresses", regexp.MustCompile(`^[\w.+-]+@[\w.-]+$`)},
	{"YAML", regexp.MustCompile(`^- +\S|^[\w-]+:( |$)`)},
	{"HTML or XML", regexp.MustCompile(`^</?[A-Za-z][\w:-]*(\s[^>]*)?/?>`)},
}

// guessForeign returns the unsupported format that most lines of a sample are in, if any.
func guessForeign(sample []input.Line) string {
	content := slices.DeleteFunc(slices.Clone(sample), func(line input.Line) bool { return !isContent(strings.TrimSpace(line.Text)) })
	if 2*countLines(content, isSoundEntry) > len(content) {
		return ""
	}
	for _, f := range foreignFormats {
		if 2*countLines(content, f.line.MatchString) > len(content) {
			return f.name
		}
	}
	return ""
}

func isSoundEntry(text string) bool {
	if isHostsLine(text) || isAdblockRule(text) {
		return true
	}
	_, err := RuleOf(plainRow(text))
	return err == nil
}
