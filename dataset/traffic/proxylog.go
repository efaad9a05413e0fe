package traffic

import "strings"

// parseSquid reads Squid's native format, also behind a syslog prefix:
//
//	1700000000.123 45 10.0.0.5 TCP_MISS/200 1234 GET http://example.com/ - HIER_DIRECT/192.0.2.1 text/html
func parseSquid(b *batch, line string) bool {
	var when, elapsed, client string
	for word, rest := cutWord(line); word != ""; word, rest = cutWord(rest) {
		if result, status, ok := strings.Cut(word, "/"); ok && isDigits(status) && isUpper(result) && isDigits(elapsed) {
			size, rest := cutWord(rest)
			method, rest := cutWord(rest)
			target, rest := cutWord(rest)
			if !isDigits(size) || !isUpper(method) || rest == "" {
				return false
			}
			if len(when) < len("1700000000") { // a date and time in several words
				when = strings.TrimSpace(line[:strings.Index(line, when+" ")+len(when)])
			}
			// What is neither URL nor host is Squid's own, such as error:invalid-request.
			b.addRequest(target, client, when)
			return true
		}
		when, elapsed, client = elapsed, client, word
	}
	return false
}

// parseCommonLog reads the common and combined formats, with or without a virtual host in front:
//
//	10.0.0.5 - - [23/Dec/2026:04:00:01 +0000] "GET http://example.com/ HTTP/1.1" 200 123 "REFERRER" "AGENT"
//
// A web server's own log names no host in its requests. There the referrer is the only URL.
func parseCommonLog(b *batch, line string) bool {
	before, rest, ok := strings.Cut(line, `] "`)
	open := strings.LastIndex(before, " [")
	if !ok || open < 0 {
		return false
	}
	when := before[open+2:]
	request, rest, ok := cutQuoted(rest)
	status, rest := cutWord(rest)
	who := strings.Fields(before[:open])
	if !ok || len(who) < 3 || !isDigits(status) && status != "-" {
		return false
	}
	client := who[len(who)-3]
	_, target := cutWord(request)
	if end := strings.LastIndex(target, " HTTP/"); end >= 0 {
		target = target[:end]
	}
	if target = unescapeLog(strings.TrimSpace(target)); b.addRequest(target, client, when) {
		return true
	}
	if len(who) == 4 && isHost(who[0]) && strings.HasPrefix(target, "/") && !isDigits(who[0][:1]) {
		b.add(Link{URL: "http://" + who[0] + target, Client: client, Time: when})
	}
	if _, rest, ok = strings.Cut(rest, `"`); ok {
		if referrer, _, _ := cutQuoted(rest); hasWebScheme(referrer) {
			b.add(Link{URL: unescapeLog(referrer), Client: client, Time: when})
			b.stats.Fields = appendNew(b.stats.Fields, "referrer")
		}
	}
	return true
}

// cutQuoted cuts text at its first quote that has no backslash before it.
func cutQuoted(text string) (quoted, rest string, found bool) {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return text[:i], text[i+1:], true
		}
	}
	return text, "", false
}
