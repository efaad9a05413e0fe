package format

import (
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

// The styles of list. Each line is read for what it is, whatever the style, but
// an adblock list also holds patterns that must not be taken for URLs.
const (
	plainList   = "list"
	hostsList   = "hosts"
	adblockList = "adblock"
)

func listStyle(sample []input.Line, adblock bool) string {
	switch {
	case adblock || countLines(sample, isAdblockRule) > 0:
		return adblockList
	case slices.ContainsFunc(sample[:min(len(sample), 5)], func(line input.Line) bool {
		_, names := cutHosts(strings.TrimSpace(line.Text))
		return names != nil
	}):
		return hostsList
	}
	return plainList
}

func readList(lines *input.Lines, f listFormat, sink Sink) error {
	sample := lines.Peek(sampleLines)
	commas := len(sample) > 2 && !slices.ContainsFunc(sample, func(line input.Line) bool { return len(split(nil, line.Text, ',', '"')) == 1 })
	if err := sink.Begin(Layout{HasURL: true, IsList: true, Commas: commas && f.name == plainList}); err != nil {
		return err
	}
	parse := f.newParser()
	var rows []Row
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if line.TooLong {
			rows = append(rows[:0], Row{URL: strings.TrimSpace(line.Text), Err: lineTooLong})
		} else {
			rows = parse(rows[:0], line, lines)
		}
		for _, row := range rows {
			row.Line = line.Number
			if err := sink.Row(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// mixedList reads URLs, hosts lines and adblock rules, which may share a file.
type mixedList struct {
	style string
	// announced says that the file calls itself an adblock list. Only then is a
	// line that could be a plain URL a pattern.
	announced bool
}

func (l mixedList) appendRows(rows []Row, line input.Line, _ *input.Lines) []Row {
	text, first := strings.TrimSpace(line.Text), len(rows)
	if strings.HasPrefix(text, `"`) {
		if cells := split(nil, text, ',', '"'); len(cells) == 1 && cells[0].quoted {
			text = cells[0].text
		}
	}
	address, names := cutHosts(text)
	switch {
	case isCosmetic(text) && (text[0] != '#' || l.style == adblockList):
		return append(rows, inert(text, cosmetic))
	case strings.HasPrefix(text, "!#include "):
		return append(rows, inert(text, included))
	case !isContent(text):
		return rows
	case names != nil:
		for _, name := range names {
			rows = append(rows, hostsRow(address, name))
		}
	case l.isRule(text):
		return append(rows, adblockRow(cutComment(text)))
	default:
		rows = appendPlainRows(rows, text)
	}
	for i := first; i < len(rows) && l.style == adblockList; i++ {
		rows[i].Rule.Syntax = rule.Adblock
	}
	return rows
}

// isRule tells an adblock rule from a plain entry.
func (l mixedList) isRule(text string) bool {
	if text[0] == '|' || strings.HasPrefix(text, "@@") {
		return true
	} else if l.style != adblockList {
		return false
	}
	text = cutComment(text)
	_, options := cutOptions(text)
	switch row := urlRow(text); {
	case row.Rule.Kind != "" && text[0] != '.':
		return false
	case options != "" && (l.announced || !hasScheme(text)), strings.HasSuffix(text, "^"):
		return true
	case row.HostOnly:
		return !isWholeHost(row.URL) || !looksLikeURL(text)
	case l.announced:
		return true
	}
	return !hasScheme(text) && (strings.ContainsAny(text, "*^") || !looksLikeURL(text))
}

func inert(text string, why problem) Row { return Row{URL: text, Err: why, Inert: true} }

// ruleRow is the row of a rule that names no one host or URL. Those who want
// URLs are told why they get none.
func ruleRow(r rule.Rule, why problem) Row {
	row := inert(r.Text, why)
	row.Rule = r
	return row
}
