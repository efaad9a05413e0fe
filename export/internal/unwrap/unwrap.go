// Package unwrap finds, offline, where a link leads that a mail gateway or a
// platform has wrapped. It knows each redirector by its real host, so a copy of
// one on another host is left as it is.
package unwrap

import (
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
)

// Link is a URL and its canonical key.
type Link struct{ URL, Key string }

// Targets returns where a link leads, one wrapper further in, or nil for a link
// that is not wrapped. The first is the target. Others come from a link that
// names several, of which its redirector might follow any. Targets does not
// allocate unless the host is a redirector's.
func Targets(link Link) []Link {
	host := canon.Host(link.Key)
	candidates := redirectorsOf(host)
	if candidates == nil {
		return nil
	}
	w := cut(link)
	var targets []Link
	for _, r := range candidates {
		if !r.serves(w) {
			continue
		}
		for _, url := range r.targets(w) {
			if key, err := canon.Key(url); err == nil && !slices.ContainsFunc(targets, func(t Link) bool { return t.Key == key }) {
				if targets = append(targets, Link{url, key}); len(targets) > MaxTargets {
					return targets
				}
			}
		}
	}
	return targets
}

// MaxTargets is the most URLs that are worth following from one link. Targets
// stops once it has found more.
const MaxTargets = 32

// wrapper is a link in its parts.
type wrapper struct {
	// host and route are canonical, and route is the path in lower case.
	host, route string
	// rest is the path and query as written, since a key has lost the escapes
	// that tell the wrapper's parameters from its target's.
	rest string
}

var dropLineBreaks = strings.NewReplacer("\t", "", "\r", "", "\n", "")

func cut(link Link) wrapper {
	w := wrapper{host: canon.Host(link.Key)}
	w.rest = link.Key[len(w.host):]
	w.route, _, _ = strings.Cut(strings.ToLower(w.rest), "?")
	text, _, _ := strings.Cut(dropLineBreaks.Replace(strings.TrimSpace(link.URL)), "#")
	if at := strings.IndexAny(text, `/\?`); at >= 0 && (at == 0 || text[at-1] == ':') {
		text = strings.TrimLeft(text[at:], `/\`)
	}
	// Defanged or quoted text is read from its key.
	if at := strings.IndexAny(text, `/\?`); at >= 0 {
		if key, err := canon.Key("http://" + w.host + text[at:]); err == nil && key == link.Key {
			w.rest = text[at:]
		}
	}
	return w
}

// values returns the decoded values of the query's parameters with one of the
// names, those of the first name first.
func (w wrapper) values(names ...string) (values []string) {
	_, query, _ := strings.Cut(w.rest, "?")
	for _, name := range names {
		for parameter := range strings.SplitSeq(query, "&") {
			// Links copied out of HTML often keep its "&amp;".
			given, value, _ := strings.Cut(strings.TrimPrefix(parameter, "amp;"), "=")
			if strings.EqualFold(unescape(given), name) {
				values = append(values, strings.TrimSpace(unescape(value)))
			}
		}
	}
	return values
}

// after returns what follows a marker in the path, the query included.
func (w wrapper) after(marker string) string {
	for _, rest := range []string{w.rest, unescape(w.rest)} {
		if _, text, found := strings.Cut(rest, marker); found {
			return text
		}
	}
	return ""
}

// unescape decodes percent-escapes once, and leaves a stray "%" as servers do.
func unescape(text string) string { return unescapeWith(text, '%') }

func unescapeWith(text string, mark byte) string {
	const digits = "0123456789abcdef0123456789ABCDEF"
	if strings.IndexByte(text, mark) < 0 {
		return text
	}
	decoded := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == mark && i+2 < len(text) {
			if high, low := strings.IndexByte(digits, text[i+1]), strings.IndexByte(digits, text[i+2]); high >= 0 && low >= 0 {
				c, i = byte(high%16<<4|low%16), i+2
			}
		}
		decoded = append(decoded, c)
	}
	return string(decoded)
}
