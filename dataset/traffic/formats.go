package traffic

import (
	"slices"
	"strings"
)

// A logFormat has one record on each line, which says by itself what it is. One file may mix such formats.
type logFormat struct {
	names []string // the first is the one reported
	parse lineParser
}

var logFormats = []logFormat{
	{[]string{"squid"}, parseSquid},
	{[]string{"clf", "common", "combined"}, parseCommonLog},
	{[]string{"dnsmasq", "pihole"}, parseDnsmasq},
	{[]string{"bind"}, parseBIND},
}

// A fileFormat is known by the start of a file, which is up to 64 KiB and may end within a line.
type fileFormat struct {
	names      []string
	recognises func(head string) bool
	read       func(s *source, head string) error
}

// fileFormats are tried in order.
var fileFormats = []fileFormat{
	{[]string{"zeek"}, isZeek, readZeek},
	{[]string{"json", "eve", "har"}, isJSON, readJSON},
	{[]string{"mail", "email", "mbox"}, isMail, readMail},
	{[]string{"html"}, isHTML, readHTML},
	{nil, isLog, func(s *source, _ string) error { return s.parseAllLines(nil, parseAnyLog) }},
	{[]string{"csv", "tsv"}, isTable, readTable},
	{[]string{"text"}, func(string) bool { return false }, func(s *source, _ string) error { return s.parseAllLines(nil, parseText) }},
}

// Formats returns the names that a [Scanner]'s Format may have.
func Formats() []string {
	var names []string
	for _, format := range logFormats {
		names = append(names, format.names...)
	}
	for _, format := range fileFormats {
		names = append(names, format.names...)
	}
	return names
}

// readerFor returns the reader of the named format, or with no name of the format that head is in.
func readerFor(name, column, head string) func(*source) error {
	if _, named := findHeader(head, column); name == "" && column != "" && named && !isZeek(head) && !isJSON(head) {
		name = "csv"
	}
	for _, format := range fileFormats {
		if slices.Contains(format.names, name) || name == "" && format.recognises(head) {
			return func(s *source) error { return format.read(s, head) }
		}
	}
	// A log may start with lines of any kind.
	parse := func(b *batch, line string) bool { return parseAnyLog(b, line) || parseText(b, line) }
	for _, format := range logFormats {
		if slices.Contains(format.names, name) {
			parse = format.parseLine
		}
	}
	return func(s *source) error { return s.parseAllLines(nil, parse) }
}

func (f logFormat) parseLine(b *batch, line string) bool {
	if !f.parse(b, line) {
		return false
	}
	b.readAs(f.names[0])
	return true
}

func parseAnyLog(b *batch, line string) bool {
	if strings.HasPrefix(strings.TrimSpace(line), "{") && parseJSONLine(b, line) {
		return true
	}
	for _, format := range logFormats {
		if format.parseLine(b, line) {
			return true
		}
	}
	return false
}

func parseText(b *batch, line string) bool {
	b.readAs("text")
	b.addText(line, true)
	return true
}

// isLog reports whether a third of the first lines are in a log format. An export that has them in a column is not.
func isLog(head string) bool {
	lines, understood := firstLines(head, 50), 0
	for _, line := range lines {
		if parseAnyLog(new(batch), line) {
			understood++
		}
	}
	_, named := findHeader(head, "")
	return understood > 0 && 3*understood >= len(lines) && !named
}

// firstLines returns up to n lines that are not blank.
func firstLines(head string, n int) []string {
	var lines []string
	for line := range strings.Lines(head) {
		if strings.TrimSpace(line) != "" {
			if lines = append(lines, trimEnding(line)); len(lines) == n {
				break
			}
		}
	}
	return lines
}
