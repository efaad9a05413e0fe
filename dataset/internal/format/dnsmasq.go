package format

import (
	"errors"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	exemption   problem = "DNS exemption"
	setting     problem = "setting that blocks no name"
	onlyBelow   problem = "wildcard for a host's subdomains"
	notDnsmasq  problem = "not a dnsmasq option"
	pointsAway          = "names that point to a real address or server are not blocked"
	notADNSName problem = "not a domain name"
)

// dnsRow makes the row of a name that a resolver blocks or exempts. "*." before
// the name narrows the rule to its subdomains.
func dnsRow(text, name string, kind rule.Kind, exempt bool) Row {
	if below, found := strings.CutPrefix(name, "*."); found {
		name, kind = below, rule.Subdomains
	}
	if name == "*" || name == "." || name == "#" {
		return inert(text, tooWide)
	}
	host, ok := canonicalName(name)
	r := rule.Rule{Kind: kind, Value: host, Text: text, Syntax: rule.DNS, Exception: exempt}
	switch dotless := !strings.Contains(host, "."); {
	case !ok:
		return Row{URL: text, Err: notADNSName}
	case isLocalName(host), dotless && kind == rule.ExactHost, strings.HasSuffix(host, ".arpa"):
		return inert(text, setting)
	case exempt:
		return ruleRow(r, exemption)
	case kind == rule.Subdomains:
		return ruleRow(r, onlyBelow)
	case dotless:
		return ruleRow(r, wholeTLD)
	}
	return Row{URL: host, HostOnly: true, Rule: r}
}

func isDnsmasqLine(text string) bool {
	option, value, _ := strings.Cut(strings.TrimPrefix(text, "--"), "=")
	return strings.HasPrefix(strings.TrimLeft(value, ` "`), "/") && slices.Contains([]string{"address", "server", "local"}, strings.TrimSpace(option))
}

var dnsmasqOption = regexp.MustCompile(`^(--)?[a-z][a-z0-9-]*\s*(=|$)`)

// appendDnsmasqRows reads "address=/a.test/b.test/0.0.0.0", and the same with
// "server" or "local". The domains are blocked, with their subdomains, unless
// what follows them is a real address or "server"'s "#" for the usual servers.
func appendDnsmasqRows(rows []Row, line input.Line, _ *input.Lines) []Row {
	text := cutComment(strings.TrimSpace(line.Text))
	switch {
	case !isContent(text):
		return rows
	case isDnsmasqLine(text):
	case dnsmasqOption.MatchString(text):
		return append(rows, inert(text, setting))
	default:
		return append(rows, Row{URL: text, Err: notDnsmasq})
	}
	option, value, _ := strings.Cut(text, "=")
	parts := strings.Split(strings.Trim(value, ` "`), "/")
	if len(parts) < 3 {
		return append(rows, Row{URL: text, Err: notDnsmasq})
	}
	answer, isAddress := parts[len(parts)-1], strings.Contains(option, "address")
	address, _ := netip.ParseAddr(answer) // one that is not valid blocks nothing
	// A server on this machine is a real one.
	blocked := answer == "" || address.IsUnspecified() || isAddress && (answer == "#" || blocks(address))
	for _, name := range parts[1 : len(parts)-1] {
		row := dnsRow(text, name, rule.Host, !blocked)
		// "/*example.com/" matches myexample.com too.
		if ending, found := strings.CutPrefix(name, "*"); found && errors.Is(row.Err, notADNSName) {
			if row = dnsRow(text, ending, rule.Host, !blocked); row.Rule.Kind == rule.Host {
				row.Rule.Kind, row.Rule.Value = rule.Regexp, "^[^/]*"+regexp.QuoteMeta(row.Rule.Value)+"$"
			}
		} else if name == "" {
			row = inert(text, setting)
		}
		if !blocked && answer != "#" {
			row.Notice = pointsAway
		}
		rows = append(rows, row)
	}
	return rows
}
