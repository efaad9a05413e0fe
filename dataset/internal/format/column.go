package format

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// column counts the kinds of cell that a column has in the sample.
type column struct {
	rows, missing, numbers, urls, dates int
	// words are label words; flags are -1, 0, 1, true and false.
	words, flags int
	// days are the cells that ParseDay reads, numbers among them.
	days int
	// holding counts the cells of each kind of URL, and benign the words of that class.
	holding [paths + 1]int
	benign  int
}

var (
	date       = regexp.MustCompile(`^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T].*)?$`)
	jpcertTime = regexp.MustCompile(`^\d{4}/\d\d?/\d\d? \d\d?:\d\d`)
)

func profile(rows [][]cell, width int) []column {
	columns := make([]column, width)
	for _, row := range rows {
		if len(row) != width {
			continue
		}
		for i, c := range row {
			columns[i].count(c.text)
		}
	}
	return columns
}

func (c *column) count(text string) {
	if c.rows++; isDay(text) {
		c.days++
	}
	value, numeric := parseNumber(text, '.')
	switch first, _, _ := strings.Cut(text, "\n"); {
	case numeric && IsMissing(text):
		c.missing++
	case numeric:
		c.numbers++
		if value == 0 || value == 1 || value == -1 {
			c.flags++
		}
	case looksLikeURL(first):
		c.urls++
		c.holding[contentsOf(first)]++
	case strings.HasPrefix(text, "/"):
		c.holding[paths]++
	case Category(text) != "":
		if c.words++; Category(text) == Benign {
			c.benign++
		}
	case date.MatchString(text):
		c.dates++
	}
}

// contents takes a column with some whole URLs for one of those, since a proxy
// logs only the host of a tunnel.
func (c column) contents() contents {
	switch {
	case c.holding[paths] > c.urls:
		return paths
	case c.urls == 0:
		return noURLs
	case 10*c.holding[wholeURLs] > c.urls:
		return wholeURLs
	case c.holding[bareHosts] > 0:
		return bareHosts
	}
	return addresses
}

func (c column) mostly(count int) bool { return 2*count > c.rows-c.missing }
func (c column) holdsURLs() bool       { return c.mostly(c.urls) }
func (c column) holdsWords() bool      { return c.mostly(c.words) }
func (c column) holdsNumbers() bool    { return c.mostly(c.numbers) || c.missing == c.rows }
func (c column) holdsFlags() bool      { return c.flags > 0 && c.flags == c.numbers && c.holdsNumbers() }

// newTable gives each named column its role, from the names and a sample of rows.
// wanted names the column of URLs, unless it is "".
func newTable(names []string, delimiter, quote byte, sample []input.Line, wanted string) (*table, error) {
	if len(names) > maxColumns {
		return nil, errTooWide
	}
	rows := splitSample(sample, delimiter, quote)
	names = alignNames(names, rows)
	t := &table{delimiter: delimiter, quote: quote, names: names, folded: make([]string, len(names))}
	for i, name := range names {
		t.folded[i] = fold(name)
		if feed, ok := feedsByColumn[t.folded[i]]; ok {
			t.feed = feed
		}
		if _, isFlag := withdrawnBy[t.folded[i]]; isFlag {
			t.flags = append(t.flags, i)
		}
	}
	columns := profile(rows, len(names))
	value, kind := t.findIndicators(rows)
	if t.kind = -1; kind >= 0 && (wanted == "" || fold(wanted) == t.folded[value]) {
		t.url, t.path, t.kind, t.feed = value, -1, kind, cmp.Or(t.feed, indicatorFeed)
	} else if err := t.chooseURL(columns, wanted); err != nil {
		return nil, err
	} else if wanted == "" && t.url >= 0 && !isURLName(names[t.url]) && t.find(typeNames[:2], func(int) bool { return true }) >= 0 {
		return nil, errors.New(`the table gives types of indicator and no values; name their column "value"`)
	}
	if t.isJPCERT(rows) {
		t.feed = feed{"jpcert", "phishing"}
	}
	t.label = t.findLabel(columns)
	t.date = t.findDate(columns)
	if t.label >= 0 {
		c := columns[t.label]
		t.verdicts = c.benign > 0 || c.words > 0 && slices.Contains(verdictNames, t.folded[t.label])
	}
	for i, name := range t.folded {
		if i != t.label && slices.Contains(verdictNames, name) {
			t.otherVerdicts = append(t.otherVerdicts, i)
		}
	}
	if err := t.findFeatures(columns); err != nil {
		return nil, err
	}
	for _, row := range rows {
		t.learnMark(row)
	}
	return t, nil
}

// isJPCERT recognises that feed's three columns and its way of writing the time.
func (t *table) isJPCERT(rows [][]cell) bool {
	named := slices.DeleteFunc(slices.Clone(t.folded), isIndexName)
	slices.Sort(named)
	return slices.Equal(named, []string{"date", "description", "url"}) && len(rows) > 0 &&
		slices.ContainsFunc(rows[0], func(c cell) bool { return jpcertTime.MatchString(c.text) })
}

// featureName spells a lexical column as it is published.
func (t *table) featureName(i int) string { return cmp.Or(lexicalNames[t.folded[i]], t.names[i]) }

// alignNames adds the name that a header lacks when every row has one more cell:
// a delimiter ends each row, or R has put the row's name first.
func alignNames(names []string, rows [][]cell) []string {
	if len(rows) == 0 || slices.ContainsFunc(rows, func(row []cell) bool { return len(row) <= len(names) }) {
		return names
	}
	columns := profile(rows, len(names)+1)
	url := BestColumn(names)
	switch last := columns[len(names)]; {
	case last.rows == 0:
	case last.missing == last.rows:
		return append(names, "")
	case url < 0 && !slices.ContainsFunc(columns, column.holdsURLs), url >= 0 && !columns[url].holdsURLs():
		return slices.Insert(names, 0, "")
	}
	return names
}

// find returns the column with the first of the names that passes the test, or -1.
func (t *table) find(names []string, test func(int) bool) int {
	for _, name := range names {
		if i := slices.Index(t.folded, name); i >= 0 && test(i) {
			return i
		}
	}
	return -1
}

func (t *table) findLabel(columns []column) int {
	if t.feed.category != "" {
		return -1
	}
	if i := t.find(labelNames, func(int) bool { return true }); i >= 0 {
		return i
	}
	if i := t.find(likelyLabelNames, func(i int) bool { return columns[i].holdsWords() }); i >= 0 {
		return i
	}
	for i, name := range t.names {
		if Asserted(name) != "" && i != t.url && (columns[i].holdsFlags() || !columns[i].holdsNumbers()) {
			return i
		}
	}
	if i := t.find(likelyLabelNames, func(i int) bool { return columns[i].holdsFlags() }); i >= 0 {
		return i
	}
	if i := slices.IndexFunc(columns, column.holdsWords); i >= 0 {
		return i
	}
	if i := t.find(likelyLabelNames, func(i int) bool { return i != t.kind && i != t.url }); i >= 0 {
		return i
	}
	last := len(columns) - 1
	for last > 0 && (columns[last].missing == columns[last].rows || last == t.url) {
		last--
	}
	switch c := columns[last]; {
	case isLexical(t.folded[last]) || last == t.url || last == t.kind || last == t.path || isIndexName(t.folded[last]):
	case t.url < 0 && (c.holdsFlags() || !c.holdsNumbers()), len(columns) == 2 && (c.holdsFlags() || c.numbers+c.dates+c.urls == 0):
		return last
	}
	return -1
}

// findFeatures picks the numeric columns. Beside a URL, only lexical columns
// count: the others are ranks, identifiers or features that no new URL has.
func (t *table) findFeatures(columns []column) error {
	seen := map[string]bool{}
	for i, name := range t.names {
		lexical, numeric := isLexical(t.folded[i]), columns[i].holdsNumbers()
		switch {
		case i == t.url || i == t.label || isIndexName(t.folded[i]):
		case t.label >= 0 && t.isSecondLabel(i, columns[i]):
			t.ignored = append(t.ignored, name)
		case numeric && (lexical || t.url < 0), lexical && t.url < 0:
			name = t.featureName(i)
			if seen[strings.ToLower(name)] {
				return fmt.Errorf("two columns are named %q; rename or remove one", name)
			}
			seen[strings.ToLower(name)] = true
			t.features = append(t.features, i)
		case t.url < 0 || numeric && t.label >= 0 && columns[i].numbers > 0:
			t.ignored = append(t.ignored, name)
		}
	}
	// A list with a column named "tld" or "urlLen" is still a list.
	if t.url >= 0 && len(t.features) < minFeaturesBesideURL {
		for _, i := range t.features {
			if t.label >= 0 && columns[i].numbers > 0 {
				t.ignored = append(t.ignored, t.names[i])
			}
		}
		t.features = nil
	}
	if t.url < 0 && t.features == nil {
		return errors.New(`no column holds URLs or numbers; name the column of URLs "url"`)
	}
	return nil
}

// isSecondLabel recognises a column that would give the answer away as a feature.
func (t *table) isSecondLabel(i int, c column) bool {
	return slices.Contains(labelNames, t.folded[i]) && c.holdsNumbers() ||
		c.holdsFlags() && (slices.Contains(likelyLabelNames, t.folded[i]) || Asserted(t.names[i]) != "")
}

const minFeaturesBesideURL = 3
