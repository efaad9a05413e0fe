package format

import (
	"regexp"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	notUnbound  problem = "not an unbound setting"
	unknownZone problem = "unknown type of local-zone"
)

var (
	blockingZones = strings.Fields(`deny refuse static inform_deny always_refuse always_nxdomain always_nodata always_deny
		always_null block_a`)
	redirectingZones = []string{"redirect", "inform_redirect"}
	exemptZones      = strings.Fields("transparent typetransparent always_transparent inform noview nodefault ipset")
	unboundSetting   = regexp.MustCompile(`^[a-z][a-z0-9-]*:(\s|"|$)`)
	withoutQuotes    = strings.NewReplacer(`"`, " ", "'", " ")
)

// cutUnbound splits "local-zone: VALUE", which may follow "server:" on its line.
func cutUnbound(text string) (name, value string) {
	text = strings.TrimSpace(strings.TrimPrefix(cutComment(strings.TrimSpace(text)), "server:"))
	name, value, _ = strings.Cut(text, ":")
	return name, strings.TrimSpace(value)
}

func isUnboundLine(text string) bool {
	name, _ := cutUnbound(text)
	return name == "local-zone" || name == "local-data"
}

// appendUnboundRows reads a local-zone, which covers a domain and its subdomains,
// and local-data, which covers one name.
func appendUnboundRows(rows []Row, line input.Line, ahead *input.Lines) []Row {
	text := cutComment(strings.TrimSpace(line.Text))
	switch name, value := cutUnbound(text); {
	case !isContent(text), name == "":
		return rows
	case name == "local-zone":
		return append(rows, localZoneRow(text, value, ahead))
	case name == "local-data":
		record, err := parseRecord(strings.Trim(value, `"'`), ".")
		if err != nil {
			return append(rows, Row{URL: text, Err: err})
		}
		blocked, answers := leadsNowhere(record)
		if !answers {
			return append(rows, inert(text, setting))
		}
		return append(rows, answeredRow(text, record.Header().Name, rule.ExactHost, blocked))
	case unboundSetting.MatchString(text):
		return append(rows, inert(text, setting))
	}
	return append(rows, Row{URL: text, Err: notUnbound})
}

func localZoneRow(text, value string, ahead *input.Lines) Row {
	fields := strings.Fields(withoutQuotes.Replace(value))
	if len(fields) != 2 {
		return Row{URL: text, Err: notUnbound}
	}
	switch zone, kind := fields[0], strings.ToLower(fields[1]); {
	case slices.Contains(blockingZones, kind):
		return dnsRow(text, zone, rule.Host, false)
	case slices.Contains(exemptZones, kind):
		return dnsRow(text, zone, rule.Host, true)
	case slices.Contains(redirectingZones, kind):
		return answeredRow(text, zone, rule.Host, redirectsNowhere(zone, ahead))
	}
	return Row{URL: text, Err: unknownZone}
}

// redirectsNowhere consumes the local-data that follows a redirect for its own
// name, and reports whether that blocks. Without any, the zone has no answers.
func redirectsNowhere(zone string, ahead *input.Lines) bool {
	nowhere := true
	for next := ahead.Peek(1); len(next) > 0; next = ahead.Peek(1) {
		name, value := cutUnbound(next[0].Text)
		if name != "local-data" {
			break
		}
		record, err := parseRecord(strings.Trim(value, `"'`), ".")
		if err != nil || !strings.EqualFold(record.Header().Name, dns.Fqdn(zone)) {
			break
		}
		if blocked, answers := leadsNowhere(record); answers && !blocked {
			nowhere = false
		}
		ahead.Skip(1)
	}
	return nowhere
}

func answeredRow(text, name string, kind rule.Kind, blocked bool) Row {
	row := dnsRow(text, name, kind, !blocked)
	if !blocked {
		row.Notice = pointsAway
	}
	return row
}
