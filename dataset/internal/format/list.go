package format

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// The styles of list. Each line is read for what it is, whatever the style, but
// an adblock list also holds patterns that must not be taken for URLs.
const (
	plainList   = "list"
	hostsList   = "hosts"
	adblockList = "adblock"
)

const (
	localName    problem = "local name in a hosts file"
	realAddress  problem = "hosts line that does not block"
	exception    problem = "adblock exception rule"
	cosmetic     problem = "adblock cosmetic rule"
	pattern      problem = "adblock pattern that names no one host or URL"
	narrowOption problem = "adblock rule that does not block everywhere"
)

func listStyle(sample []input.Line, adblock bool) string {
	for _, line := range sample {
		// Only a sound rule counts: one garbled line must not change how the rest are read.
		rule := strings.TrimPrefix(strings.TrimSpace(line.Text), "@@")
		if adblock || strings.HasPrefix(rule, "||") && looksLikeURL(adblockRow(rule).URL) {
			return adblockList
		}
	}
	for _, line := range sample[:min(len(sample), 5)] {
		if _, names := cutHosts(strings.TrimSpace(line.Text)); names != nil {
			return hostsList
		}
	}
	return plainList
}

func readList(lines *input.Lines, style string, sink Sink) error {
	sample := lines.Peek(sampleLines)
	commas := len(sample) > 2 && !slices.ContainsFunc(sample, func(line input.Line) bool { return len(split(nil, line.Text, ',', '"')) == 1 })
	if err := sink.Begin(Layout{HasURL: true, Commas: commas}); err != nil {
		return err
	}
	var rows []Row
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		rows = appendListRows(rows[:0], line, style)
		for _, row := range rows {
			row.Line = line.Number
			if err := sink.Row(row); err != nil {
				return err
			}
		}
	}
	return nil
}

func appendListRows(rows []Row, line input.Line, style string) []Row {
	text := strings.TrimSpace(line.Text)
	if line.TooLong {
		return append(rows, Row{URL: text, Err: lineTooLong})
	}
	if strings.HasPrefix(text, `"`) {
		if cells := split(nil, text, ',', '"'); len(cells) == 1 && cells[0].quoted {
			text = cells[0].text
		}
	}
	switch {
	case isCosmetic(text) && (text[0] != '#' || style == adblockList):
		return append(rows, inert(text, cosmetic))
	case isComment(text), isAdblockComment(text), isBlank(text):
		return rows
	case strings.HasPrefix(text, "@@"):
		return append(rows, inert(text, exception))
	case text[0] == '|', style == adblockList && !hasScheme(text):
		return append(rows, adblockRow(text))
	}
	if address, names := cutHosts(text); names != nil {
		for _, name := range names {
			rows = append(rows, hostsRow(address, name))
		}
		return rows
	}
	return append(rows, urlRow(cutComment(text)))
}

func inert(text string, why problem) Row { return Row{URL: text, Err: why, Inert: true} }

// urlRow makes a row of a URL or host, less what a spreadsheet or a slip of the
// hand has put around it.
func urlRow(text string) Row {
	switch {
	case len(text) < 2:
	case text[0] == '"':
		text = strings.TrimSuffix(text[1:], `"`)
	case text[0] == '\'' && strings.Contains("=+-@", text[1:2]):
		text = text[1:]
	case text[0] == '\'' && text[len(text)-1] == '\'', text[0] == '<' && text[len(text)-1] == '>':
		text = text[1 : len(text)-1]
	}
	if strings.ContainsAny(text, `/\?`) {
		return Row{URL: text}
	}
	return Row{URL: strings.TrimPrefix(text, "*."), HostOnly: !hasScheme(text)}
}

func hasScheme(text string) bool {
	scheme, rest, found := strings.Cut(text, ":")
	if !found || strings.ContainsAny(scheme, "./[") {
		return false
	}
	return strings.HasPrefix(rest, "//") || strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
}

// cutComment removes a "#" comment that follows white space.
func cutComment(text string) string {
	if at := strings.IndexByte(text, '#'); at > 0 && (text[at-1] == ' ' || text[at-1] == '\t') {
		return strings.TrimSpace(text[:at])
	}
	return text
}

// cutHosts splits a line of a hosts file. Names is nil for any other line.
func cutHosts(text string) (address netip.Addr, names []string) {
	end := strings.IndexAny(text[:min(len(text), 64)], " \t")
	if end < 0 {
		return address, nil
	}
	address, err := netip.ParseAddr(text[:end])
	if err != nil {
		return address, nil
	}
	rest, _, _ := strings.Cut(text[end:], "#")
	names = strings.Fields(rest)
	if len(names) == 0 || !blocks(address) && !looksLikeURL(names[0]) && !isLocalName(names[0]) {
		return address, nil
	}
	return address, names
}

func blocks(address netip.Addr) bool { return address.IsUnspecified() || address.IsLoopback() }

func hostsRow(address netip.Addr, name string) Row {
	switch {
	case isLocalName(name) || !strings.Contains(name, "."):
		return inert(name, localName)
	case !blocks(address):
		return inert(name, realAddress)
	}
	return urlRow(name)
}

func isLocalName(name string) bool {
	name = strings.TrimSuffix(strings.ToLower(name), ".")
	if address, err := netip.ParseAddr(name); err == nil {
		return blocks(address)
	}
	last := name[strings.LastIndexByte(name, '.')+1:]
	return strings.HasPrefix(last, "localhost") || strings.HasPrefix(last, "localdomain") ||
		name == "broadcasthost" || name == last && strings.HasPrefix(name, "ip6-")
}

func isAdblockComment(text string) bool {
	return strings.HasPrefix(text, "!") || strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") &&
		slices.ContainsFunc([]string{"[adblock", "[adguard", "[ublock"}, func(start string) bool {
			return strings.HasPrefix(strings.ToLower(text), start)
		})
}

var cosmeticMarks = []string{"##", "#@#", "#?#", "#@?#", "#$#", "#@$#", "#$?#", "#@$?#", "#%#", "#@%#", "$$", "$@$"}

// isCosmetic recognises "DOMAINS##SELECTOR" and its relatives.
func isCosmetic(text string) bool {
	at := strings.IndexAny(text, "#$/: \t")
	return at >= 0 && slices.ContainsFunc(cosmeticMarks, func(mark string) bool { return strings.HasPrefix(text[at:], mark) })
}

// blockingOptions are the adblock options under which a rule still says that
// its target is to be blocked, on whichever page it is met.
var blockingOptions = strings.Fields(`all doc document important popup match-case third-party 3p first-party 1p network
	script image stylesheet css object xmlhttprequest xhr subdocument frame media font websocket ping other`)

func adblockRow(rule string) Row {
	target := rule
	if at := strings.LastIndexByte(rule, '$'); at >= 0 {
		for option := range strings.SplitSeq(strings.ToLower(rule[at+1:]), ",") {
			option = strings.TrimPrefix(strings.TrimSpace(option), "~")
			if !slices.Contains(blockingOptions, option) && !strings.HasPrefix(option, "reason=") {
				return inert(rule, narrowOption)
			}
		}
		target = rule[:at]
	}
	target, anchored := strings.CutPrefix(target, "||")
	if anchored {
		target = strings.TrimPrefix(target, "*.")
	} else {
		target = strings.TrimPrefix(target, "|")
	}
	target, closed := strings.CutSuffix(strings.TrimSuffix(target, "|"), "^")
	host, _, _ := strings.Cut(target, "/")
	whole := hasScheme(target) || isWholeHost(host) || anchored && closed && strings.Contains(host, ".")
	if !whole || strings.ContainsAny(target, "*^") || !anchored && !looksLikeURL(target) {
		return inert(rule, pattern)
	}
	// "||example.com/" matches every URL of the host.
	if anchored && target == host+"/" {
		target = host
	}
	return urlRow(target)
}

// isWholeHost tells a host from a piece of one, such as "ads." or "-banner.gif".
func isWholeHost(host string) bool {
	return strings.ContainsAny(host, ".[") && strings.Trim(host, ".-_&=?") == host
}
