package format

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Layout describes a file's rows.
type Layout struct {
	HasURL bool
	// IsList reports a file without columns, not even one with a name.
	IsList bool
	// Columns names Row.Values, and is nil for a list of URLs.
	Columns []string
	// Label names the column that Row.Label comes from, if there is one.
	Label string
	// Ignored names the columns that might have been features and are not.
	Ignored []string
	// Commas reports a list in which every line has one, as a table would.
	Commas bool
	// Verdicts reports that the labels are verdicts, among which an unknown word
	// may mean either class. Other labels only describe their rows.
	Verdicts bool
	// BenignLabel is the number that means benign, where the publisher's is not 0.
	BenignLabel string
	// Notices say what was chosen, where there was a choice.
	Notices []string
}

// Row is one URL or table row.
type Row struct {
	Line int
	// URL is without the syntax around it. Written is the whole line, where a sink
	// owes that an answer and it differs.
	URL, Written string
	HostOnly     bool
	// Rule is what the row means in a list, where that is more than its URL; see [RuleOf].
	Rule rule.Rule
	// Expires is when the rule stops being valid. Zero is never.
	Expires time.Time
	Label   string
	// Verdict is Layout.Verdicts for this row, and Cleared reports a verdict beside
	// the label that calls the row benign.
	Verdict, Cleared bool
	// Date is the cell that says when the URL was first seen, as written.
	Date string
	// Feed is the category that all entries of a known feed have.
	Feed string
	// Values holds NaN for a missing cell. The sink may keep it.
	Values []float32
	// Err says why the row cannot be used.
	Err error
	// Inert marks a row with Err that is understood, and names no one URL, such
	// as an exception rule.
	Inert bool
	// Notice is something to tell of a rule, once for all rows that have it.
	Notice string
	// Choice is one of Layout.Notices that could not be known before this row.
	Choice string
}

// Sink receives a file: Begin once, unless the file is empty, then each row.
type Sink interface {
	// WantsValues is false for a sink that has a use only for URLs.
	WantsValues() bool
	// Column names the column of URLs, or is "" to leave the choice to the reader.
	Column() string
	// Foreign is told the name of an unsupported format that the file seems to be
	// in, before Begin. Its error ends the reading.
	Foreign(format string) error
	Begin(Layout) error
	Row(Row) error
}

// problem is why a row is skipped. It never holds the row's text.
type problem string

func (p problem) Error() string { return string(p) }

const lineTooLong problem = "line longer than 1 MiB"

// sampleLines is how many lines a format is recognised from.
const sampleLines = 200

// Read hands the stream's rows to sink and returns the name of its format.
func Read(stream *input.Stream, sink Sink) (string, error) {
	switch {
	case stream.Workbook:
		return "xlsx", readWorkbook(stream, sink)
	case startsAsJSON(stream.Reader):
		return readJSON(stream, sink)
	}
	return readText(input.NewLines(stream.Reader, stream.Live), sink)
}

func readText(lines *input.Lines, sink Sink) (string, error) {
	name, err := readLines(lines, sink)
	if err == nil {
		err = lines.Err()
	}
	return name, err
}

func readLines(lines *input.Lines, sink Sink) (string, error) {
	var banner banner
	sample := banner.skip(lines)
	if len(sample) == 0 {
		return "empty", nil
	}
	switch first := strings.ToLower(strings.TrimSpace(sample[0].Text)); {
	case strings.HasPrefix(first, "@relation"):
		return "arff", readARFF(lines, sink)
	case strings.HasPrefix(first, "<!doctype"), strings.HasPrefix(first, "<html"), strings.HasPrefix(first, "<?xml"):
		return "", errors.New("this is an HTML or XML page, not a URL list or a table; was the download refused?")
	case strings.HasPrefix(first, "```"), first == "{", first == "[", strings.HasPrefix(first, `{"`), strings.HasPrefix(first, `[{`):
		return "", fmt.Errorf("line %d: JSON cannot follow comments or stand in a code fence; remove them", sample[0].Number)
	case strings.HasPrefix(first, "version https://git-lfs."):
		return "", errors.New(`this is a Git LFS pointer; fetch the file itself with "git lfs pull"`)
	}
	f := recognise(sample, banner)
	if f.name == plainList || f.name == hostsList {
		if foreign := guessForeign(sample); foreign != "" && findsNoHeader(sample) {
			if err := sink.Foreign(foreign); err != nil {
				return foreign, err
			}
		}
	}
	if f.name == plainList {
		table, err := findTable(lines, banner.header, sink)
		if err != nil {
			return "", err
		}
		if table != nil {
			return table.format(), table.read(lines, sink)
		}
	}
	return f.name, readList(lines, f, sink)
}

func findsNoHeader(sample []input.Line) bool {
	at, _ := findNamedHeader(sample)
	return at < 0
}

// banner is what the comments at the top of a file say about it.
type banner struct {
	// adblock reports a comment in that syntax, and announced a list's usual heading.
	adblock, announced bool
	// header is the last comment that could be a table's header.
	header input.Line
}

// skip consumes the comments and returns the lines that follow.
func (b *banner) skip(lines *input.Lines) []input.Line {
	for {
		next := lines.Peek(1)
		if len(next) == 0 {
			return nil
		}
		line := next[0]
		text := strings.TrimSpace(line.Text)
		switch {
		case isAdblockComment(text):
			b.adblock = b.adblock || strings.ContainsFunc(text, unicode.IsLetter)
			b.announced = b.announced || adblockHeading.MatchString(text)
		case isComment(text):
			// "#,url,label" starts with a column of row numbers.
			if line.Text = uncommented(text); len(namedHeader(line.Text).cells) > 1 {
				b.header = line
			}
		case !isBlank(text) && !isExcelHint(text):
			return lines.Peek(sampleLines)
		}
		lines.Skip(1)
	}
}

// uncommented returns the header that a comment may be, Zeek's "#fields" among them.
func uncommented(text string) string {
	return strings.TrimPrefix(strings.TrimLeft(text, "# "), "fields\t")
}

func isComment(text string) bool {
	return strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "#N/A") ||
		strings.HasPrefix(text, "// ") || isSemicolonComment(text) ||
		strings.HasPrefix(text, "%") && (len(text) < 3 || strings.Trim(text[1:3], "0123456789abcdefABCDEF") != "" || strings.Contains(text, " "))
}

// isSemicolonComment tells a comment from a row whose first cell is empty.
func isSemicolonComment(text string) bool {
	rest := strings.TrimLeft(text, ";")
	return rest != text && strings.HasPrefix(rest, " ") && !strings.Contains(rest, ";")
}

// isBlank reports whether a line is a spreadsheet's empty row.
func isBlank(text string) bool { return strings.TrimLeft(text, ",;|\" \t") == "" }

func isExcelHint(text string) bool {
	return len(text) <= len("sep=;") && strings.HasPrefix(strings.ToLower(text), "sep=")
}
