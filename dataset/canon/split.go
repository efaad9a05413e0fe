package canon

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	errEmpty    = errors.New("not a URL: the text is empty")
	errScheme   = errors.New("not a web URL: the scheme is not http, https, ftp, ftps, ws or wss")
	errNoHost   = errors.New("not a URL: there is no host")
	errSpace    = errors.New("not a URL: there is white space in the host")
	errPort     = errors.New("not a URL: the port is not a number from 0 to 65535")
	errEmail    = errors.New("not a URL: it looks like an e-mail address")
	errNoScheme = errors.New("not a URL: it has no scheme and does not start with a host name")
)

// webSchemes are the schemes whose URLs have a key, with their defanged forms.
var webSchemes = []struct {
	name     string
	defanged bool
}{
	{"https", false}, {"http", false}, {"ftp", false}, {"ftps", false}, {"ws", false}, {"wss", false},
	{"hxxp", true}, {"hxxps", true}, {"fxp", true},
}

// hostlessSchemes have no "//", so their URLs could pass for "user:password@host"
// or "host:port".
var hostlessSchemes = []string{
	"about", "blob", "callto", "data", "fax", "geo", "javascript", "magnet", "mailto", "news",
	"sip", "sips", "skype", "sms", "tel", "urn", "vbscript", "view-source", "xmpp",
}

var (
	dropLineBreaks = strings.NewReplacer("\t", "", "\r", "", "\n", "")
	refang         = strings.NewReplacer(
		"[.]", ".", "(.)", ".", "{.}", ".", "[dot]", ".", "(dot)", ".", "[DOT]", ".", "(DOT)", ".",
		"[://]", "://", "[:]", ":", "[/]", "/")
)

// split cuts a URL where a browser would. It returns the host as written, and
// the path and query.
func split(raw string) (host, rest string, err error) {
	text := unquote(trim(raw))
	if text == "" {
		return "", "", errEmpty
	}
	text, _, _ = strings.Cut(text, "#")
	written := text
	if contains(text, '\t') || contains(text, '\r') || contains(text, '\n') {
		text = dropLineBreaks.Replace(text)
	}
	text, hasScheme, defanged := cutScheme(text)
	authority, rest := cutAuthority(text)
	host = authority[strings.LastIndexByte(authority, '@')+1:]
	// Only a defanged scheme or host marks the text as defanged: a working URL
	// may have "[.]" in its user-info or path.
	if defanged || strings.IndexByte(host, '[') > 0 || hasDefangedDot(host) {
		var found bool
		if text = refang.Replace(text); !hasScheme {
			text, found, _ = cutScheme(text)
		}
		hasScheme = hasScheme || found
		authority, rest = cutAuthority(text)
		host = authority[strings.LastIndexByte(authority, '@')+1:]
	}
	if !hasScheme {
		// Without a scheme, a tab or line break separates two pieces of text.
		if head, _ := cutAuthority(written); hasSpace(head) {
			return "", "", errSpace
		}
		if err := checkSchemeless(authority, rest); err != nil {
			return "", "", err
		}
	}
	host, err = cutPort(host)
	return host, rest, err
}

// trim drops the control characters, white space and byte-order mark around text.
func trim(text string) string {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r <= ' ' || r == '\ufeff' || isSpace(r) })
	for text != "" && text[len(text)-1] <= ' ' {
		text = text[:len(text)-1]
	}
	return text
}

// unquote drops the quotes or angle brackets around a URL with a scheme.
func unquote(text string) string {
	for _, pair := range []string{`""`, "''", "<>"} {
		if text != "" && text[0] == pair[0] {
			if _, found, _ := cutScheme(text[1:]); found && text[1] != '/' {
				return strings.TrimSuffix(text[1:], pair[1:])
			}
		}
	}
	return text
}

// cutScheme drops a web scheme and the slashes after it, or the "//" of a URL
// that takes its scheme from its page.
func cutScheme(text string) (rest string, found, defanged bool) {
	if strings.HasPrefix(text, "//") {
		return trimSlashes(text), true, false
	}
	for _, scheme := range webSchemes {
		if n := len(scheme.name); len(text) > n && text[n] == ':' && hasPrefixFold(text, scheme.name) {
			return trimSlashes(text[n+1:]), true, scheme.defanged
		}
	}
	return text, false, false
}

func trimSlashes(text string) string {
	for text != "" && (text[0] == '/' || text[0] == '\\') {
		text = text[1:]
	}
	return text
}

func cutAuthority(text string) (authority, rest string) {
	for i := range len(text) {
		if c := text[i]; c == '/' || c == '\\' || c == '?' {
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// cutPort drops the port of a host, which may be an IPv6 address in brackets.
func cutPort(host string) (string, error) {
	colon := strings.LastIndexByte(host, ':')
	if colon < 0 || contains(host[colon:], ']') {
		return host, nil
	}
	if port := host[colon+1:]; port != "" {
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return "", errPort
		}
	}
	return host[:colon], nil
}

// checkSchemeless tells a URL that lacks its scheme from other text. It accepts
// every key, which may have any host but has a slash after it and no space.
func checkSchemeless(authority, rest string) error {
	if authority == "" {
		return errNoHost
	}
	name, after, hasColon := strings.Cut(authority, ":")
	if hasColon {
		hostless := slices.ContainsFunc(hostlessSchemes, func(s string) bool { return equalFold(name, s) })
		hierarchical := after == "" && (strings.HasPrefix(rest, "//") || !contains(name, '.'))
		if hostless || hierarchical {
			return errScheme
		}
	}
	if strings.HasPrefix(rest, "/") && !contains(rest, ' ') {
		return nil
	}
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		if !hasColon && rest == "" {
			return errEmail
		}
		name, _, hasColon = strings.Cut(authority[at+1:], ":")
	}
	if strings.HasPrefix(name, "[") || looksLikeHost(name, hasColon) {
		return nil
	}
	return errNoScheme
}

// looksLikeHost reports whether a name with neither scheme nor path is a host
// rather than a word, a number or a line of some other format.
func looksLikeHost(name string, hasPort bool) bool {
	dots, numeric := 0, true
	for _, r := range strings.TrimRight(name, ".") {
		switch {
		case r == '.' || r == '。' || r == '．' || r == '｡':
			dots++
		case r >= utf8.RuneSelf || r == '%' || r == '-' || r == '_' || isLetter(byte(r)):
			numeric = false
		case !isDigit(byte(r)):
			return false
		}
	}
	if numeric {
		return dots >= 3
	}
	return dots > 0 || hasPort || equalFold(name, "localhost")
}

func contains(text string, c byte) bool { return strings.IndexByte(text, c) >= 0 }

// hasDefangedDot finds the defanged dots whose brackets are legal in a host.
func hasDefangedDot(host string) bool {
	return (contains(host, '(') || contains(host, '{')) && refang.Replace(host) != host
}

func hasSpace(text string) bool { return strings.ContainsFunc(text, isSpace) }

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && equalFold(text[:len(prefix)], prefix)
}

// isSpace is Unicode's White_Space, which the package unicode would tie to the
// version of Go.
func isSpace(r rune) bool {
	switch r {
	case ' ', 0x85, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000:
		return true
	}
	return '\t' <= r && r <= '\r' || 0x2000 <= r && r <= 0x200a
}

// equalFold reports whether text is a lower-case ASCII word in any letter case.
// Unicode counts the long s and the Kelvin sign as cases of s and k.
func equalFold(text, word string) bool {
	for _, r := range text {
		switch {
		case 'A' <= r && r <= 'Z':
			r |= 0x20
		case r == '\u017f':
			r = 's'
		case r == '\u212a':
			r = 'k'
		}
		if word == "" || r != rune(word[0]) {
			return false
		}
		word = word[1:]
	}
	return word == ""
}
