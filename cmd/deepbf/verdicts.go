package main

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// verdictFormat is how check and scan print a verdict.
type verdictFormat struct{ asJSON, explain bool }

func (f *verdictFormat) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object a line")
	cmd.Flags().BoolVar(&f.explain, "explain", false, "say why: the list and its entry, the correction, or the parts of the URL that weighed most")
}

// explained returns a result with its reasons, if those were asked for.
func (f verdictFormat) explained(detector *detect.Detector, result detect.Result, hostOnly bool) detect.Explanation {
	if f.explain {
		return detector.Explain(result, hostOnly)
	}
	return detect.Explanation{Result: result}
}

// appendVerdict appends four aligned columns, and then any category, error's cause
// or wrapped link's target.
func appendVerdict(dst []byte, e detect.Explanation) []byte {
	source, score := string(e.Source), "-"
	if e.Source == "" {
		source = "-"
	}
	if e.Source == export.Model || e.Reasons != nil {
		score = strconv.FormatFloat(e.Score, 'f', 4, 64)
	}
	dst = fmt.Appendf(dst, "%-5s  %-16s  %-6s  ", e.Verdict, source, score)
	dst = appendURL(dst, e.URL)
	if e.Category != "" {
		dst = appendURL(append(dst, "  "...), e.Category)
	}
	if e.Error != "" {
		dst = append(append(dst, "  "...), e.Error...)
	}
	if e.Target != "" {
		dst = appendURL(append(dst, "  leads to "...), e.Target)
	}
	return dst
}

// appendReasons appends an indented line for each reason.
func appendReasons(dst []byte, e detect.Explanation) []byte {
	for _, reason := range e.Reasons {
		dst = fmt.Appendf(dst, "       %s\n", quoteUnprintable(reason.Text))
	}
	return dst
}

// appendURL quotes a URL that would not be one word of plain text.
func appendURL(dst []byte, url string) []byte {
	if url == "" || url[0] == '"' || strings.Contains(url, " ") {
		return strconv.AppendQuote(dst, url)
	}
	return append(dst, quoteUnprintable(url)...)
}

// quoteUnprintable returns text as it is, or quoted if it could steer a terminal.
func quoteUnprintable(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
