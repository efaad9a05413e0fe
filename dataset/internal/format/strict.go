package format

import (
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// ReadStrictly is Read for a sink that owes an answer to every line. Unless the
// stream opens as a table, JSON, a hosts file or an adblock list, each line
// that is neither blank nor a "#" comment is one row, and no line changes how
// the others are read.
func ReadStrictly(stream *input.Stream, sink Sink) (string, error) {
	if stream.Workbook || startsAsJSON(stream.Reader) {
		return Read(stream, sink)
	}
	lines := input.NewLines(stream.Reader, stream.Live)
	if opensAsFormat(lines) {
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
		}
		if err := sink.Row(row); err != nil {
			return plainList, err
		}
	}
	return plainList, lines.Err()
}

// formatOpening matches the first line of an adblock list or a ranked list.
var formatOpening = regexp.MustCompile(`(?i)^(\[(adblock|adguard|ublock).*\]$|! *[a-z ]+: |\|\|[\w.-]+\.\w+[/^$]|1,[\w.-]+\.\w+$)`)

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
			commentedHeader = len(namedHeader(strings.TrimLeft(text, "# ")).cells) > 1 || commentedHeader
			continue
		}
		return isHostsLine(text) || formatOpening.MatchString(text) || commentedHeader && !looksLikeURL(text) ||
			slices.Contains([]string{"url", "urls"}, fold(text)) || headsTable(lines.Peek(n + maxTitleLines)[n-1:])
	}
	return false
}

// isHostsLine tells a hosts file's line from a log's, which also starts with an address.
func isHostsLine(text string) bool {
	address, names := cutHosts(text)
	return blocks(address) && !slices.ContainsFunc(names, func(name string) bool { return !hostName.MatchString(name) })
}

var hostName = regexp.MustCompile(`^[\pL\d_*][\pL\d_.-]*$`)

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
