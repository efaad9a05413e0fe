package traffic

import "strings"

// parseDnsmasq reads the log of dnsmasq, which is also Pi-hole's. Its replies repeat the queries, so only those count.
//
//	Dec 23 04:00:01 dnsmasq[123]: query[A] example.com from 10.0.0.5
func parseDnsmasq(b *batch, line string) bool {
	if before, query, ok := strings.Cut(line, "query["); ok && (before == "" || strings.HasSuffix(before, " ")) {
		_, rest := cutWord(query)
		name, rest := cutWord(rest)
		from, rest := cutWord(rest)
		client, _ := cutWord(rest)
		if from != "from" {
			return false
		}
		b.addQuery(name, client, leadingTime(line))
		return true
	}
	tag, _, ok := strings.Cut(line, ": ")
	tag = tag[strings.LastIndexByte(tag, ' ')+1:]
	return ok && (strings.HasPrefix(tag, "dnsmasq") || strings.HasPrefix(tag, "pihole-FTL")) && !strings.Contains(line, "://")
}

// parseBIND reads BIND's query log. Its other lines about a client hold no new name.
//
//	23-Dec-2026 04:00:02.123 client @0x7f 10.0.0.5#5353 (example.com): view lan: query: example.com IN A + (10.0.0.1)
func parseBIND(b *batch, line string) bool {
	_, rest, _ := strings.Cut(line, "client ")
	client, rest := cutWord(rest)
	if strings.HasPrefix(client, "@") {
		client, rest = cutWord(rest)
	}
	client, port, ok := strings.Cut(client, "#")
	if !ok || !isDigits(strings.TrimSuffix(port, ":")) {
		return false
	}
	for _, mark := range []string{" query: ", " query (cache) '", " query '"} {
		if _, query, ok := strings.Cut(rest, mark); ok {
			name, _ := cutWord(query)
			name, _, _ = strings.Cut(name, "/")
			b.addQuery(name, client, leadingTime(line))
			break
		}
	}
	return true
}

// leadingTime returns the start of a line up to its time of day, if that is among the first four words.
func leadingTime(line string) string {
	rest := line
	for range 4 {
		var word string
		if word, rest = cutWord(rest); strings.Count(word, ":") >= 2 && isDigits(word[:1]) && !strings.Contains(word, "#") {
			return strings.TrimSpace(line[:len(line)-len(rest)])
		}
	}
	return ""
}
