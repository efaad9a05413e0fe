package format

import (
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// ReadStrictly is Read for a sink that owes an answer to every line. Unless the
// stream opens as a table, JSON or a list of rules, each line
// that is neither blank nor a "#" comment is one row, and no line changes how
// the others are read.
func ReadStrictly(stream *input.Stream, sink Sink) (string, error) {
	if stream.Workbook || startsAsJSON(stream.Reader) {
		return Read(stream, sink)
	}
	lines := input.NewLines(stream.Reader, stream.Live)
	if sink.Column() != "" || opensAsFormat(lines) {
		return readText(lines, sink)
	}
	if err := sink.Begin(Layout{HasURL: true}); err != nil {
		return plainList, err
	}
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		text := strings.TrimSpace(line.Text)
		if strings.HasPrefix(text, "#") {
			continue
		}
		row := Row{Line: line.Number, URL: text}
		if line.TooLong {
			row.Err = lineTooLong
		} else if cell := nextCell(text, 0, ',', '"'); cell.quoted && cell.end == len(text) {
			row.URL = cell.text
		} else if entry := plainRow(text); entry.URL != text && looksLikeURL(entry.URL) {
			row.URL, row.Written = entry.URL, text
		}
		if err := sink.Row(row); err != nil {
			return plainList, err
		}
	}
	return plainList, lines.Err()
}

// formatOpening matches the first line of an adblock list or a ranked list.
var formatOpening = regexp.MustCompile(`(?i)^(\[(adblock|adguard|ublock).*\]$|! *[a-z ]+: |1,[\w.-]+\.\w+$)`)

// opensAsFormat waits for no more than the first line below the comments.
func opensAsFormat(lines *input.Lines) bool {
	commentedHeader := false
	for n := 1; n <= sampleLines; n++ {
		ahead := lines.Await(n, n)
		if len(ahead) < n {
			break
		}
		text := strings.TrimSpace(ahead[n-1].Text)
		if strings.HasPrefix(text, "#") {
			commentedHeader = len(namedHeader(uncommented(text)).cells) > 1 || commentedHeader
			continue
		}
		arrived := lines.Peek(n + sampleLines)[n-1:]
		return opensList(text) || commentedHeader && (!looksLikeURL(text) || strings.Contains(text, "\t")) || fold(text) != "" && len(namedHeader(text).cells) == 1 && len(arrived) > 1 ||
			fold(text) == "url" || fold(text) == "urls" || headsTable(arrived[:min(len(arrived), maxTitleLines)]) || isMostlyRules(arrived) || isWholeTable(arrived)
	}
	return false
}

// opensList reports whether a line belongs to a list of rules, and to no list of URLs.
func opensList(text string) bool {
	return isHostsLine(text) || isAdblockRule(text) || formatOpening.MatchString(text) || text == "server:" ||
		slices.ContainsFunc(configFormats, func(f listFormat) bool { return f.owns(text) })
}

// isMostlyRules recognises a list that opens with comments, settings or bare hosts.
func isMostlyRules(sample []input.Line) bool {
	rules, entries := countLines(sample, opensList), countLines(sample, isSoundEntry)
	if first := strings.TrimSpace(sample[0].Text); !isContent(first) || dnsmasqOption.MatchString(first) && strings.Contains(first, "-") {
		return entries+rules > 0 && all(sample, func(line input.Line) bool {
			text := strings.TrimSpace(line.Text)
			return !isContent(text) || opensList(text) || isSoundEntry(text) || isCosmetic(text) || rules > 0 && dnsmasqOption.MatchString(text)
		}) || 2*rules > len(sample)
	}
	return rules > 0 && entries == countLines(sample, isContent) || 2*rules > len(sample)
}

// isWholeTable recognises a table without a well-known header, if every line fits it.
func isWholeTable(sample []input.Line) bool {
	for _, delimiter := range []byte(strings.TrimSuffix(delimiters, " ")) {
		if names, skip := inferTable(sample, delimiter); names != nil && len(sample) > 1 && skip < 2 {
			rows := splitSample(sample[skip:], delimiter, '"')
			columns := profile(rows, len(names))
			return slices.ContainsFunc(columns, column.holdsURLs) && all(rows, func(row []cell) bool { return fits(row, columns) })
		}
	}
	return false
}

// headsTable reports whether a header of several columns comes before any URL.
func headsTable(top []input.Line) bool {
	for _, line := range top {
		if len(namedHeader(line.Text).cells) > 1 {
			return true
		}
		if looksLikeURL(strings.TrimSpace(line.Text)) {
			break
		}
	}
	return false
}
