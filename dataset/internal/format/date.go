package format

import (
	"strconv"
	"strings"
	"time"
)

// dateNames are the folded names of the column that says when a URL was first
// seen, the likelier first.
var dateNames = strings.Fields(`date submissiontime dateadded firstseenutc firstseen added addedat createdat created
	validfrom discovered reported datetime timestamp time day`)

// ParseDay reads the day that a cell starts with, as written and whatever its
// zone: "2026-04-20", "2026/4/20 10:12", "20260420", "20 Apr 2026", "Apr 20, 2026",
// or Unix time. It refuses "01/02/2026", which is one of two days.
func ParseDay(text string) (day time.Time, ok bool) {
	if text == "" {
		return day, false
	}
	if year, rest, found := cutNumber(text, 4); found && year >= 1970 && rest != "" && strings.Contains("-/.", rest[:1]) {
		month, rest, _ := cutNumber(rest[1:], 2)
		date, rest, _ := cutNumber(rest[min(len(rest), 1):], 2)
		day = time.Date(year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
		if int(day.Month()) == month && day.Day() == date && (rest == "" || strings.Contains("TZ +-", rest[:1])) {
			return day, true
		}
	}
	whole, _, _ := strings.Cut(text, ".")
	if count, err := strconv.ParseInt(whole, 10, 64); err == nil && count > 0 && len(whole) != len("20060102") {
		if len(whole) == 13 {
			count /= 1000
		}
		return time.Unix(count, 0).UTC(), count >= 1e8 && count < 1e10
	}
	for _, layout := range []string{"20060102", "2 Jan 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006", "2 January 2006", time.RFC1123, time.RFC1123Z} {
		if day, err := time.Parse(layout, text); err == nil && day.Year() >= 1970 {
			return day, true
		}
	}
	return time.Time{}, false
}

// cutNumber reads up to so many digits.
func cutNumber(text string, digits int) (number int, rest string, found bool) {
	end := 0
	for ; end < min(digits, len(text)) && text[end]-'0' < 10; end++ {
		number = 10*number + int(text[end]-'0')
	}
	return number, text[end:], end > 0
}

func isDay(text string) bool {
	_, ok := ParseDay(text)
	return ok
}

// findDate returns the column with a date's name or, failing that, the only one
// that holds dates. It returns -1 if there is none.
func (t *table) findDate(columns []column) int {
	free := func(i int) bool { return i != t.url && i != t.label }
	if i := t.find(dateNames, func(i int) bool {
		return free(i) && (columns[i].days > 0 || columns[i].dates > 0 || columns[i].missing == columns[i].rows)
	}); i >= 0 {
		return i
	}
	found := -1
	for i, c := range columns {
		if free(i) && c.mostly(c.dates) {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}
