package format

import (
	"cmp"
	"slices"
)

const (
	noURLField problem = `JSON object without a field such as "url"`
	untyped    problem = "URL outside the feed's indicators"
)

// found is a row that waits to see whether the object around it has a better one.
type found struct {
	Row
	rank rank
	// listed marks an indicator, or an entry of an array such as "data", which no
	// field of an object around it can outrank.
	listed bool
}

// maxChoices bounds the notices about which field was taken.
const maxChoices = 5

// rowsOf returns what an object stands for, given the rows found inside it.
func (j *jsonReader) rowsOf(o *object, inner []found, at place) []found {
	if j.column == "" {
		if rows, typed := j.indicators(o); typed {
			return rows
		}
	}
	if why := o.withdrawal(); why != "" {
		for i := range inner {
			if inner[i].listed {
				inner[i].Row = Row{Line: inner[i].Line, URL: inner[i].URL, Err: why, Inert: true}
			}
		}
	}
	chosen, own, others := o.url(j.rankOfName)
	if j.column != "" {
		var named bool
		own, others = unranked, nil
		if chosen, named = o.named(j.column); named {
			own, j.hasColumn = rank{}, true
		}
	}
	if own == unranked || slices.ContainsFunc(inner, func(f found) bool { return f.Err == nil && f.rank.tier < own.tier || f.listed }) {
		return inner
	}
	feed := o.feed()
	row := urlRow(feed.mend(chosen.text))
	if j.feed.name != "" {
		row = inert(chosen.text, untyped)
	} else if len(others) > 0 && feed.name == "" && len(j.choices) < maxChoices && !slices.Contains(j.choices, chosen.name) {
		j.choices, row.Choice = append(j.choices, chosen.name), choiceNotice("field", chosen.name, others)
	}
	describe(&row, o, feed)
	if feed.name == "" {
		row.Label = cmp.Or(row.Label, at.label)
	}
	return []found{{row, own, at.listed}}
}

// indicators reads an object that gives its value's type, as those of STIX, MISP
// and ThreatFox do.
func (j *jsonReader) indicators(o *object) (results []found, typed bool) {
	var rows []Row
	kind, value, feed := o.get(typeNames...), o.get(valueNames...), o.feed()
	switch {
	case o.isSTIX():
		rows, feed = appendSTIXRows(nil, o), stix
	case value == "", kind == "" && feed.name == "", typeOf(kind) == unknownType && feed.name == "" && j.feed.name == "":
		return nil, false
	default:
		rows = appendIndicatorRows(nil, typeOf(kind), value, o.withdrawal())
	}
	j.feed = cmp.Or(feed, j.feed, indicatorFeed)
	for i := range rows {
		describe(&rows[i], o, feed)
	}
	if feed == stix {
		j.versions.add(o, rows)
		j.met++
		return nil, true
	}
	for _, row := range rows {
		results = append(results, found{Row: row, listed: true})
	}
	return results, true
}

// describe gives a row its object's line, date and label.
func describe(row *Row, o *object, feed feed) {
	row.Line, row.Date, row.Feed = o.line, o.get(dateNames...), feed.category
	if o.benign {
		row.Label = Benign
	} else if feed.name == "" {
		row.Label, row.Cleared = o.label()
		row.Verdict = row.Label != "" && row.Label == o.get("verdict", "disposition")
	}
}

// rankOfName remembers the names that every object of a file repeats.
func (j *jsonReader) rankOfName(name string) rank {
	r, known := j.ranks[name]
	if !known {
		if r = rankOfName(name); len(j.ranks) < maxFields {
			j.ranks[name] = r
		}
	}
	return r
}
