package format

import (
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	exception   problem = "adblock exception rule"
	badfilter   problem = "adblock $badfilter rule"
	cosmetic    problem = "adblock cosmetic rule"
	included    problem = "adblock !#include of another file"
	pattern     problem = "adblock pattern that names no one host or URL"
	tooWide     problem = "rule that would cover nearly every URL"
	badPattern  problem = "adblock pattern that no URL's key can match"
	badRegexp   problem = "regular expression that is too long, or not in RE2's syntax"
	notAPattern problem = "not a URL or an adblock rule"
)

// maxRegexp bounds the time that one regular expression takes to match.
const maxRegexp = 2048

// isAdblockRule counts only a sound rule: one garbled line must not change how
// the rest are read.
func isAdblockRule(text string) bool {
	text = strings.TrimPrefix(text, "@@")
	if !strings.HasPrefix(text, "||") {
		return false
	}
	row := adblockRow(cutComment(text))
	return looksLikeURL(row.URL) || row.Rule.Kind != "" && strings.ContainsAny(text, "^/")
}

func isAdblockComment(text string) bool {
	return strings.HasPrefix(text, "!") || strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") &&
		slices.ContainsFunc([]string{"[adblock", "[adguard", "[ublock"}, func(start string) bool {
			return strings.HasPrefix(strings.ToLower(text), start)
		})
}

// adblockHeading matches the comments by which an adblock list announces itself.
var adblockHeading = regexp.MustCompile(`(?i)^(\[|! *(title|homepage|expires|version|checksum|last modified) *:)`)

var cosmeticMarks = []string{"##", "#@#", "#?#", "#@?#", "#$#", "#@$#", "#$?#", "#@$?#", "#%#", "#@%#", "$$", "$@$"}

// isCosmetic recognises "DOMAINS##SELECTOR" and its relatives.
func isCosmetic(text string) bool {
	if strings.IndexByte(text, '#') < 0 && strings.IndexByte(text, '$') < 0 {
		return false
	}
	at := strings.IndexAny(text, "#$/: \t")
	return strings.HasPrefix(text, "[$") ||
		slices.ContainsFunc(cosmeticMarks, func(mark string) bool { return strings.HasPrefix(text[at:], mark) })
}

// adblockRow reads a network rule. The row has a URL only if the rule blocks one
// host or names one page.
func adblockRow(text string) Row {
	r := rule.Rule{Text: text, Syntax: rule.Adblock}
	var body string
	body, r.Exception = strings.CutPrefix(text, "@@")
	body, options := cutOptions(body)
	byRequest, why := applyOptions(&r, options)
	if why == "" {
		why = applyPattern(&r, body)
	}
	// "$script" on a host still says that the host is unwanted. On a piece of a
	// path it says nothing of the other requests that have that piece.
	if why == "" && byRequest && (r.Kind == rule.Regexp || r.Kind == rule.Pattern && !anchorsHost(r.Value)) {
		why = narrowOption
	}
	switch {
	case why != "":
		row := inert(text, why)
		row.Inert, row.Rule.Exception = why != notAPattern, r.Exception && why != notAPattern
		return row
	case r.Badfilter:
		return ruleRow(r, badfilter)
	case r.Exception:
		return ruleRow(r, exception)
	}
	row, named := adblockURL(body)
	if !named || r.Hosts != "" || r.Kind == rule.Regexp {
		return ruleRow(r, pattern)
	}
	row.Rule = r
	return row
}

func anchorsHost(pattern string) bool {
	end := strings.IndexAny(pattern, "/^*")
	return pattern[0] == '|' && (end < 0 || pattern[end] != '*')
}

// adblockURL returns the one host or URL that a pattern names, if it does.
func adblockURL(body string) (row Row, named bool) {
	target, anchored := strings.CutPrefix(body, "||")
	if anchored {
		target = strings.TrimPrefix(target, "*.")
	} else {
		target = strings.TrimPrefix(target, "|")
	}
	target, closed := strings.CutSuffix(strings.TrimSuffix(target, "|"), "^")
	host, _, _ := strings.Cut(target, "/")
	whole := hasScheme(target) || isWholeHost(host) || anchored && closed && strings.Contains(host, ".")
	if !whole || strings.ContainsAny(target, "*^") || !anchored && !looksLikeURL(target) {
		return row, false
	}
	// "||example.com/" matches every URL of the host.
	if anchored && target == host+"/" && !strings.HasSuffix(body, "|") {
		target = host
	}
	return urlRow(target), true
}

// isWholeHost tells a host from a piece of one, such as "ads." or "-banner.gif".
func isWholeHost(host string) bool {
	return strings.ContainsAny(host, ".[") && strings.Trim(host, ".-_&=?") == host
}

// adblockScheme matches the start of a pattern that spells out its scheme.
var adblockScheme = regexp.MustCompile(`^(?i)(https?|http\*|wss?|ws\*|ftp|\*)?://`)

// applyPattern sets a rule's Kind and Value from what comes before its options.
func applyPattern(r *rule.Rule, body string) problem {
	if len(body) > 2 && body[0] == '/' && body[len(body)-1] == '/' {
		return applyRegexp(r, body[1:len(body)-1])
	}
	anchor := body[:min(len(body)-len(strings.TrimLeft(body, "|")), 2)]
	body = body[len(anchor):]
	if strings.Contains(body, "://") {
		// Keys have no scheme, so such a pattern starts where the host does.
		if scheme := adblockScheme.FindString(body); scheme != "" {
			anchor, body = max(anchor, "|"), body[len(scheme):]
		}
	}
	body, atEnd := strings.CutSuffix(body, "|")
	end := strings.IndexAny(body, "/^?")
	if end < 0 {
		end = len(body)
	}
	name, rest := body[:end], body[end:]
	host, isHost := canonicalName(strings.TrimPrefix(name, "*."))
	switch wildcard := strings.HasPrefix(name, "*."); {
	case strings.ContainsAny(name, " \t") && anchor == "", strings.HasPrefix(body, "|"):
		return notAPattern
	case anchor == "|" && slices.Contains([]string{"http", "https", "http:", "https:", "ws", "ws:", "wss:"}, strings.TrimRight(body, "*")):
		return applyFreePattern(r, "", "", false)
	case isHost && anchor == "" && rest == "" && !atEnd && isWholeHost(name):
		// A bare host with options, which uBlock Origin reads as "||host^".
		return applyHost(r, rule.Host, host)
	case !isHost, anchor == "", rest == "" && (!strings.Contains(host, ".") && !atEnd || strings.HasSuffix(name, ".")):
		return applyFreePattern(r, anchor, body, atEnd)
	case rest == "" && !atEnd && !r.Exception && !isIPv4(host) && !strings.Contains(name, ":"):
		// "||example.co" is also the start of example.com. As an exception it is
		// kept to its host, since anyone can register example.co.evil.test.
		return applyFreePattern(r, anchor, name[:len(name)-len(strings.TrimPrefix(name, "*."))]+host, false)
	case slices.Contains([]string{"", "^", "^*", "/*"}, rest), rest == "/" && !atEnd:
		if wildcard {
			return applyHost(r, rule.Subdomains, host)
		} else if anchor == "|" {
			return applyHost(r, rule.ExactHost, host)
		}
		return applyHost(r, rule.Host, host)
	case wildcard:
		return applyPath(r, anchor+"*.", host, rest, atEnd)
	}
	return applyPath(r, anchor, host, rest, atEnd)
}

func applyHost(r *rule.Rule, kind rule.Kind, host string) problem {
	if r.Kind, r.Value = kind, host; r.Hosts != "" {
		start := map[rule.Kind]string{rule.Host: "||", rule.ExactHost: "|", rule.Subdomains: "||*."}[kind]
		r.Kind, r.Value = rule.Pattern, start+host+"^"
	}
	return ""
}

// applyPath spells the path of an anchored pattern as keys do.
func applyPath(r *rule.Rule, anchor, host, rest string, atEnd bool) problem {
	if rest[0] == '^' {
		return applyFreePattern(r, anchor, host+rest, atEnd)
	}
	if page, _, found := strings.Cut(rest, "#"); found {
		// Without its fragment the pattern would be the start of far more URLs.
		key, err := canon.Key("http://" + host + page)
		if err != nil || strings.Contains(key, "*") || r.Hosts != "" {
			return badPattern
		}
		r.Kind, r.Value = rule.Page, key
		return ""
	}
	// The last letter keeps a final "." or "?" from being tidied away.
	key, err := canon.Key("http://" + host + rest + "x")
	if err != nil {
		return badPattern
	}
	r.Kind, r.Value = rule.Pattern, closePattern(anchor+key[:len(key)-1], atEnd)
	return ""
}

// closePattern ends a pattern with "|" exactly if it is anchored there.
func closePattern(pattern string, atEnd bool) string {
	switch trimmed := strings.TrimRight(pattern, "*"); {
	case atEnd && trimmed == pattern:
		return pattern + "|"
	case trimmed == "" || strings.HasSuffix(trimmed, "|"):
		return trimmed + "*"
	default:
		return trimmed
	}
}

// applyFreePattern takes a pattern that spells no host whole.
func applyFreePattern(r *rule.Rule, anchor, body string, atEnd bool) problem {
	// A query is escaped as the rest of a key is, and not tidied.
	const stem = "http://x.test/?"
	key, err := canon.Key(stem + body + "x")
	if err != nil || strings.Contains(body, "#") {
		return badPattern
	}
	body = key[len(stem)-len("http://") : len(key)-1]
	if strings.HasPrefix(body, "*") {
		anchor, body = "", strings.TrimLeft(body, "*")
		// "*.example.com^" must not match a query that mentions the host.
		name, closed := strings.CutSuffix(body, "^")
		if host, ok := canonicalName(name); ok && closed && name[0] == '.' {
			return applyHost(r, rule.Subdomains, host)
		}
	}
	if strings.HasPrefix(body, "|") {
		body = "*" + body
	}
	letters := strings.Trim(body, "*^/")
	word := anchor == "" && letters == body && !strings.ContainsAny(body, "./-_=&?*^")
	if (len(letters) < 3 || word) && !namesHosts(r.Hosts) {
		return tooWide
	}
	r.Kind, r.Value = rule.Pattern, closePattern(anchor+body, atEnd)
	return ""
}

func applyRegexp(r *rule.Rule, source string) problem {
	if len(source) > maxRegexp {
		return badRegexp
	}
	compiled, err := regexp.Compile("(?i)" + source)
	if err != nil {
		return badRegexp
	}
	if compiled.MatchString("https://a.invalid/") && compiled.MatchString("https://www.example.com/b") && !namesHosts(r.Hosts) {
		return tooWide
	}
	r.Kind, r.Value = rule.Regexp, source
	return ""
}
