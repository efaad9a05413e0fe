package format

import (
	"cmp"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	notARecord   problem = "not a DNS record"
	directive    problem = "$INCLUDE or $GENERATE in a zone"
	otherTrigger problem = "RPZ trigger on a client or a name server"
	badTrigger   problem = "RPZ trigger with a bad address"
)

// maxRecordLines is how many lines the parentheses of one record may span.
const maxRecordLines = 50

var zoneLine = regexp.MustCompile(`(?i)^\$(TTL|ORIGIN)\s|^(\S+\s+)?(\d\w*\s+)?(IN\s+)?(\d\w*\s+)?(SOA\s+\S+\s+\S+|CNAME\s+\S+\s*(;|$)|A\s+[\d.]+\s*(;|$)|AAAA\s+[\da-f]*:[\da-f:]*\s*(;|$))`)

func isZoneLine(text string) bool { return zoneLine.MatchString(text) && !isComment(text) }

// zone reads a response policy zone. Each record goes to the zone parser by
// itself, so that a bad one is counted and does not end the file.
type zone struct {
	// origin completes relative names, and apex is the zone's own name, which is
	// no part of a trigger. Both are in lower case, and end in a dot.
	origin, apex string
	// owner is the last record's, for one that leaves its own out.
	owner string
}

// unnamedZone stands for the name that only the resolver's settings give a zone.
const unnamedZone = "rpz.invalid."

func (z *zone) appendRows(rows []Row, line input.Line, ahead *input.Lines) []Row {
	text := wholeRecord(line.Text, ahead)
	if !isContent(text) {
		return rows
	}
	fields, origin := strings.Fields(text), cmp.Or(z.origin, unnamedZone)
	switch keyword := strings.ToUpper(fields[0]); {
	case keyword == "$TTL":
		return rows
	case keyword == "$ORIGIN" && len(fields) == 2:
		if z.origin = absolute(fields[1], origin); z.apex == "" && z.origin != "." {
			z.apex = z.origin
		}
		return rows
	case keyword[0] == '$':
		return append(rows, inert(text, directive))
	}
	written := text
	// An indented record is the last owner's, unless it plainly has its own.
	if indented := line.Text[0] == ' ' || line.Text[0] == '\t'; indented && !strings.Contains(fields[0], ".") && fields[0] != "@" {
		written = cmp.Or(z.owner, "@") + " " + text
	}
	var record dns.RR
	if len(fields) == 3 && written == text && fields[1] == "CNAME" && fields[2] == "." {
		// Nearly every record is this one, which is not worth a parser of its own.
		record = &dns.CNAME{Hdr: dns.RR_Header{Name: absolute(fields[0], origin)}, Target: "."}
	} else if parsed, err := parseRecord(written, origin); err == nil {
		record = parsed
	} else {
		return append(rows, Row{URL: text, Err: err})
	}
	z.owner = strings.ToLower(record.Header().Name)
	if _, isSOA := record.(*dns.SOA); isSOA {
		z.apex = z.owner
		z.origin = cmp.Or(z.origin, z.apex)
	}
	if z.owner == cmp.Or(z.apex, unnamedZone) {
		return rows
	}
	return append(rows, policyRow(text, strings.TrimSuffix(z.owner, "."+cmp.Or(z.apex, unnamedZone)), record, origin))
}

// wholeRecord returns a record without its comments, and consumes the lines that
// its parentheses take in.
func wholeRecord(line string, ahead *input.Lines) string {
	text, _, _ := strings.Cut(line, ";")
	for n := 0; n < maxRecordLines && strings.Count(text, "(") > strings.Count(text, ")") && !isComment(strings.TrimSpace(text)); n++ {
		next, ok := ahead.Next()
		if !ok {
			break
		}
		more, _, _ := strings.Cut(next.Text, ";")
		text += " " + more
	}
	return strings.TrimSpace(text)
}

func absolute(name, origin string) string {
	switch name = strings.ToLower(name); {
	case name == "@":
		return origin
	case strings.HasSuffix(name, "."):
		return name
	}
	return name + "." + strings.TrimPrefix(origin, ".")
}

// policyRow reads a record whose owner, less the zone's name, is trigger. Any
// answer but the real one blocks, a walled garden's too.
func policyRow(text, trigger string, record dns.RR, origin string) Row {
	trigger = strings.TrimSuffix(trigger, ".")
	exempt := false
	if alias, ok := record.(*dns.CNAME); ok {
		target := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(alias.Target), "."+origin), ".")
		exempt = target == "rpz-passthru" || target == "rpz-tcp-only" || target == trigger || slices.Contains(safeSearchHosts, target)
	} else if _, answers := leadsNowhere(record); !answers {
		return inert(text, setting)
	}
	switch last := trigger[strings.LastIndexByte(trigger, '.')+1:]; last {
	case "rpz-client-ip", "rpz-nsdname", "rpz-nsip":
		return inert(text, otherTrigger)
	case "rpz-ip":
		prefix, err := parseTrigger(strings.TrimSuffix(trigger, ".rpz-ip"))
		if err != nil {
			return Row{URL: text, Err: badTrigger}
		}
		row := rangeRow(text, prefix)
		row.Rule.Syntax, row.Rule.Exception = rule.DNS, exempt
		return row
	}
	return dnsRow(text, trigger, rule.ExactHost, exempt)
}

// safeSearchHosts are where a zone sends a search engine to filter it, not to block it.
var safeSearchHosts = strings.Fields(`forcesafesearch.google.com restrict.youtube.com restrictmoderate.youtube.com
	strict.bing.com safe.duckduckgo.com`)

// parseTrigger reads "24.0.2.0.192" as 192.0.2.0/24, and "48.zz.db8.2001" as 2001:db8::/48.
func parseTrigger(trigger string) (netip.Prefix, error) {
	labels := strings.Split(trigger, ".")
	length, labels := labels[0], labels[1:]
	slices.Reverse(labels)
	if len(labels) == 4 && !slices.Contains(labels, "zz") {
		return netip.ParsePrefix(strings.Join(labels, ".") + "/" + length)
	}
	before, after, short := strings.Cut(strings.Join(labels, ":"), "zz")
	if short {
		before = strings.TrimSuffix(before, ":") + "::" + strings.TrimPrefix(after, ":")
	}
	return netip.ParsePrefix(before + "/" + length)
}

// parseRecord reads one record in the syntax of zone files.
func parseRecord(text, origin string) (dns.RR, error) {
	if strings.HasPrefix(strings.TrimSpace(text), "$") {
		return nil, notARecord
	}
	parser := dns.NewZoneParser(strings.NewReader(text+"\n"), origin, "")
	parser.SetDefaultTTL(1)
	if record, ok := parser.Next(); ok {
		return record, nil
	}
	return nil, notARecord
}

// leadsNowhere reports whether a record answers a browser's question at all, and
// whether that answer blocks.
func leadsNowhere(record dns.RR) (blocked, answers bool) {
	var ip net.IP
	switch r := record.(type) {
	case *dns.A:
		ip = r.A
	case *dns.AAAA:
		ip = r.AAAA
	case *dns.CNAME:
		return r.Target == "." || r.Target == "localhost.", true
	default:
		return false, false
	}
	return ip.IsUnspecified() || ip.IsLoopback(), true
}
