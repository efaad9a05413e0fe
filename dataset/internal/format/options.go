package format

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	narrowOption problem = "adblock rule that does not apply everywhere"
	notDocument  problem = "adblock rule that leaves out documents"
	otherOption  problem = "adblock rule with an option that neither blocks nor allows"
)

// cutOptions splits a rule at the "$" that starts its options. Another "$" is
// part of the pattern, or ends a regular expression.
func cutOptions(text string) (body, options string) {
	for at := len(text); ; {
		if at = strings.LastIndexByte(text[:at], '$'); at < 0 {
			return text, ""
		}
		name := strings.TrimPrefix(text[at+1:], "~")
		rest := strings.TrimLeft(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789-_")
		if len(rest) < len(name) && (rest == "" || rest[0] == ',' || rest[0] == '=') {
			return text[:at], text[at+1:]
		}
	}
}

var (
	optionAliases = map[string]string{
		"doc": "document", "3p": "third-party", "1p": "~third-party", "first-party": "~third-party", "strict3p": "third-party",
		"strict1p": "~third-party", "css": "stylesheet", "xhr": "xmlhttprequest", "frame": "subdocument", "beacon": "ping", "from": "domain",
	}
	requestTypes = strings.Fields("script image stylesheet object xmlhttprequest subdocument media font websocket ping other popup")
)

// applyOptions sets a rule's fields from its options, or says why the rule has no
// use here. byRequest reports a rule for only some types of request, or only for
// those of third parties. A URL alone is neither, so such a rule counts as a block
// where the caller lets it, and never as an exception.
func applyOptions(r *rule.Rule, options string) (byRequest bool, why problem) {
	if options == "" {
		return false, ""
	}
	var types, pages, targets []string
	for option := range strings.SplitSeq(strings.ToLower(options), ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(option), "=")
		name, negated := strings.CutPrefix(name, "~")
		if name = cmp.Or(optionAliases[name], name); negated {
			name = strings.TrimPrefix("~"+name, "~~")
		}
		switch plain := strings.TrimPrefix(name, "~"); {
		case name == "important":
			r.Important = true
		case name == "match-case":
			r.MatchCase = true
		case name == "badfilter":
			r.Badfilter = true
		case name == "domain":
			pages = strings.Split(value, "|")
		case name == "to":
			targets = append(targets, strings.Split(value, "|")...)
		case name == "denyallow":
			targets = append(targets, strings.Split("~"+strings.ReplaceAll(value, "|", "|~"), "|")...)
		case name == "~document":
			return false, notDocument
		case name == "all", name == "document", name == "network", plain == "third-party", slices.Contains(requestTypes, plain):
			types = append(types, name)
		case name == "reason", name == "~match-case", strings.Trim(name, "_") == "":
		case name == "dnsrewrite" && !r.Exception && rewritesToNothing(value):
		case slices.Contains([]string{"client", "ctag", "dnstype", "app", "method", "header", "ipaddress"}, name):
			return false, narrowOption
		default:
			return false, otherOption
		}
	}
	slices.Sort(types)
	r.Types = strings.Join(types, ",")
	document := slices.Contains(types, "all") || slices.Contains(types, "document")
	byRequest = slices.Contains(types, "third-party") || !document && slices.ContainsFunc(types, func(t string) bool { return slices.Contains(requestTypes, t) })
	// The page that a document is on is the document itself.
	if namesHosts(strings.Join(pages, "|")) && (!document || targets != nil) || byRequest && r.Exception {
		return false, narrowOption
	}
	r.Hosts, why = canonicalHosts(append(targets, pages...))
	return byRequest, why
}

// namesHosts reports whether a list such as "a.test|~b.test" holds a host that is
// not excluded.
func namesHosts(hosts string) bool {
	return hosts != "" && strings.Count(hosts, "|") >= strings.Count(hosts, "~")
}

func canonicalHosts(names []string) (string, problem) {
	for i, text := range names {
		name := strings.TrimPrefix(text, "~")
		host, ok := canonicalName(name)
		if !ok {
			return "", narrowOption // such as "example.*", or a regular expression
		}
		names[i] = text[:len(text)-len(name)] + host
	}
	slices.Sort(names)
	return strings.Join(names, "|"), ""
}

// rewritesToNothing recognises the values of AdGuard's $dnsrewrite that block.
func rewritesToNothing(value string) bool {
	code, _, _ := strings.Cut(value, ";")
	address, err := netip.ParseAddr(value[strings.LastIndexByte(value, ';')+1:])
	return code == "nxdomain" || code == "refused" || code == "servfail" || value == "noerror;;" ||
		value == "ad-block.dns.adguard.com" || err == nil && blocks(address)
}
