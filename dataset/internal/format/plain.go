package format

import (
	"errors"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	wholeTLD problem = "whole top-level domain"
	badHost  problem = "not a URL: the host is no domain name or address"
	wildHost problem = "wildcard inside a host; outside an adblock list only \"*.\" at the start is understood"
)

// appendPlainRows reads a line of a plain list, which may hold several hosts or
// several whole URLs.
func appendPlainRows(rows []Row, text string) []Row {
	if !strings.ContainsAny(text, " \t") {
		return append(rows, plainRow(text))
	}
	words := strings.Fields(cutComment(text))
	isHost := func(word string) bool { return hostName.MatchString(word) && looksLikeURL(word) }
	if len(words) < 2 || !all(words, isHost) && !all(words, hasScheme) {
		return append(rows, plainRow(text))
	}
	for _, word := range words {
		rows = append(rows, urlRow(word))
	}
	return rows
}

func all[T any](values []T, test func(T) bool) bool {
	return !slices.ContainsFunc(values, func(value T) bool { return !test(value) })
}

// plainRow makes a row of a line's URL, less any comment or note after it. A note
// follows a tab or two spaces: feeds do have URLs with one space in them.
func plainRow(text string) Row {
	text = cutComment(text)
	for _, gap := range []string{"\t", "  ", ";"} {
		if entry, _, found := strings.Cut(text, gap); found {
			row := urlRow(strings.TrimSpace(entry))
			if row.Rule.Kind != "" || looksLikeURL(row.URL) && (gap != ";" || row.HostOnly) {
				return row
			}
		}
	}
	return urlRow(text)
}

// cutComment removes a comment that follows white space.
func cutComment(text string) string {
	for at := 1; at < len(text); at++ {
		if text[at-1] != ' ' && text[at-1] != '\t' {
			continue
		}
		if rest := text[at:]; rest[0] == '#' || rest[0] == ';' || strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "! ") {
			return strings.TrimSpace(text[:at])
		}
	}
	return text
}

// urlRow makes a row of a URL or host, less what a spreadsheet or a slip of the
// hand has put around it. It also reads ranges and whole top-level domains.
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
	if row, found := addressRow(text); found {
		return row
	}
	if strings.ContainsAny(text, `/\?`) {
		return Row{URL: text}
	}
	for _, wildcard := range []string{"*.", "+.", "."} {
		name, found := strings.CutPrefix(text, wildcard)
		if !found {
			continue
		}
		if host, ok := canonicalName(name); ok && !strings.Contains(host, ".") {
			return ruleRow(rule.Rule{Kind: rule.Host, Value: host, Text: text}, wholeTLD)
		} else if wildcard != "." {
			return Row{URL: name, HostOnly: !hasScheme(name), Rule: rule.Rule{Text: text}}
		}
	}
	return Row{URL: text, HostOnly: !hasScheme(text)}
}

func hasScheme(text string) bool {
	scheme, rest, found := strings.Cut(text, ":")
	if !found || strings.ContainsAny(scheme, "./[") {
		return false
	}
	return strings.HasPrefix(rest, "//") || strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
}

// canonicalName returns the canonical form of a domain name, which may be a
// top-level one, or of an address that is written in full.
func canonicalName(name string) (host string, ok bool) {
	if strings.ContainsAny(name, `/\?#@ `) {
		return "", false
	}
	key, err := canon.Key("http://" + name + "/")
	host = canon.Host(key)
	// canon.Key reads "10.1" as an address, which here is a piece of one.
	if err != nil || isIPv4(host) && !strings.HasPrefix(name, host) {
		return "", false
	}
	return host, isSoundHost(host)
}

// isSoundHost reports whether a canonical host could be looked up or connected to.
func isSoundHost(host string) bool {
	for _, c := range []byte(host) {
		if (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '.' && c != '-' && c != '_' {
			return host[0] == '['
		}
	}
	return host != ""
}

// RuleOf returns what a row means in a block or allow list. It is stricter than
// canon.Key, which would take "local=/example.com/" for a page of the host "local=".
func RuleOf(row Row) (rule.Rule, error) {
	r := row.Rule
	if r.Kind != "" {
		return r, nil
	} else if row.Err != nil {
		return r, row.Err
	}
	key, err := canon.Key(row.URL)
	if err != nil {
		return r, err
	}
	host := canon.Host(key)
	switch {
	case strings.Contains(host, "*"):
		return r, wildHost
	case hasScheme(row.URL):
	case !isSoundHost(host), !row.HostOnly && !strings.ContainsAny(host, ".[") && !strings.Contains(canon.Host(row.URL), ":"):
		return r, badHost
	case isIPv4(host) && !strings.ContainsAny(canon.Host(row.URL), ".xX") && len(canon.Host(row.URL)) < 8:
		return r, badHost // a date such as 2026/04/20
	}
	if r.Kind, r.Value = rule.Page, key; row.HostOnly {
		r.Kind, r.Value = rule.Host, host
	}
	if r.Text == "" {
		r.Text = row.URL
	}
	return r, nil
}

// IsMisread reports whether a row without a rule is one that the parser could
// make nothing of, and not one that it left out on purpose or for a limit.
func IsMisread(row Row, cause error) bool {
	return !row.Inert && !errors.Is(cause, lineTooLong) && !errors.Is(cause, canon.ErrTooLong) && (row.URL != "" || row.Err != nil)
}
