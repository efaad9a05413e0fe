package split

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
)

// class indexes the two classes.
func class(r dataset.Record) int {
	if r.Malicious {
		return 1
	}
	return 0
}

var classNames = [2]string{"benign", "malicious"}

// cut holds the first day of the validation rows, and that of the test rows.
type cut struct{ validation, test dataset.Date }

func (c cut) part(day dataset.Date) dataset.Part {
	switch {
	case day >= c.test:
		return dataset.Test
	case day >= c.validation:
		return dataset.Validation
	}
	return dataset.Train
}

// timeline is the rows that a split by date has to place.
type timeline struct {
	// days holds the sorted days of each class's dated rows.
	days    [2][]dataset.Date
	undated [2]int
	// wanted holds the parts that are not given.
	wanted []dataset.Part
}

// byDate gives the earliest days to training and the latest to the test, with one
// pair of cuts for both classes. A URL belongs to the day on which it was first seen.
//
// A row without a date goes to training, so that the later parts are surely later.
// If that would leave a part with next to none of its class, the class's undated rows are dealt
// by site instead.
func (d *Dealt) byDate(records []dataset.Record, opts Options) ([]dataset.Part, error) {
	firstSeen := map[string]dataset.Date{}
	for _, r := range records {
		if key := r.FilterKey(); r.Date != 0 && (firstSeen[key] == 0 || r.Date < firstSeen[key]) {
			firstSeen[key] = r.Date
		}
	}
	if len(firstSeen) == 0 {
		return nil, fmt.Errorf("cannot split by date: none of the %d rows has one; give files with a date column, as PhishTank's, URLhaus's and JPCERT's have", len(records))
	}
	// The random deal applies the caps, and is there for the undated rows.
	opts.BySite = !slices.ContainsFunc(records, func(r dataset.Record) bool { return r.Key == "" })
	parts, err := opts.deal(records)
	if err != nil && opts.BySite {
		opts.BySite = false
		parts, err = opts.deal(records)
	}
	if err != nil {
		return nil, err
	}
	t := timeline{wanted: slices.DeleteFunc([]dataset.Part{dataset.Train, dataset.Validation, dataset.Test}, opts.Given.has)}
	days := make([]dataset.Date, len(records))
	for i, r := range records {
		if days[i] = firstSeen[r.FilterKey()]; parts[i] == dataset.Unused {
			continue
		} else if days[i] == 0 {
			t.undated[class(r)]++
		} else if r.Date <= days[i] {
			t.days[class(r)] = append(t.days[class(r)], days[i])
		}
	}
	slices.Sort(t.days[0])
	slices.Sort(t.days[1])
	c, err := t.choose(opts)
	if err != nil {
		return nil, err
	}

	covered := [2]bool{t.datesSuffice(0, c), t.datesSuffice(1, c)}
	var dated [dataset.Test + 1][]dataset.Date
	var present [2][dataset.Test + 1]bool
	repeats := 0
	for i, r := range records {
		switch {
		case parts[i] == dataset.Unused:
		case days[i] == 0 && covered[class(r)]:
			parts[i] = dataset.Train
		case days[i] == 0:
		case r.Date != 0 && c.part(r.Date) != c.part(days[i]):
			parts[i] = dataset.Unused
			repeats++
		default:
			parts[i] = c.part(days[i])
			dated[parts[i]] = append(dated[parts[i]], max(r.Date, days[i]))
		}
		present[class(r)][parts[i]] = true
	}
	var spans []string
	for _, part := range t.wanted {
		for class, name := range classNames {
			if !present[class][part] {
				return nil, fmt.Errorf("cannot split by date: the %s part gets no %s rows; %s", part, name, t)
			}
		}
		spans = append(spans, fmt.Sprintf("%s has %s", part, span(dated[part])))
	}
	d.Notices = append(d.Notices, "split by date: "+strings.Join(spans, "; "))
	if repeats > 0 {
		d.Notices = append(d.Notices, fmt.Sprintf("%d rows repeat a URL of an earlier part, and are left out", repeats))
	}
	for class := range classNames {
		if t.undated[class] > 0 {
			d.Cautions = append(d.Cautions, explainUndated(records, days, parts, class, covered[class], opts.BySite))
		}
	}
	return parts, nil
}

// choose cuts all the dated rows in the parts' shares. If a part then lacks a class,
// it tries the cuts of each class alone.
func (t timeline) choose(opts Options) (cut, error) {
	const enoughToDeal = 10
	all := slices.Concat(t.days[0], t.days[1])
	slices.Sort(all)
	for _, days := range [][]dataset.Date{all, t.days[1], t.days[0]} {
		c := cutInShares(days, opts)
		filled := func(class int) bool { return t.undated[class] >= enoughToDeal || t.datesSuffice(class, c) }
		if t.covers(all, c, 1) && filled(0) && filled(1) {
			return c, nil
		}
	}
	return cut{}, fmt.Errorf("cannot split by date: no cut leaves both classes in every part; %s", t)
}

// cutInShares cuts sorted days, between days, as near to the shares as it can.
func cutInShares(days []dataset.Date, opts Options) cut {
	rest := 1 - cmp.Or(opts.TrainShare, 0.6)
	// last returns the first day of about so many rows at the end of days, or a later
	// day than any if that cannot leave spare days before it.
	last := func(days []dataset.Date, rows float64, spare int) dataset.Date {
		best, miss := dataset.Date(math.MaxInt32), math.Inf(1)
		for i := 1; i < len(days); i++ {
			if days[i] == days[i-1] {
				continue
			}
			if spare--; spare <= 0 && math.Abs(float64(len(days)-i)-rows) < miss {
				best, miss = days[i], math.Abs(float64(len(days)-i)-rows)
			}
		}
		return best
	}
	c := cut{math.MaxInt32, math.MaxInt32}
	if spare := 2; !opts.Given.has(dataset.Test) {
		if opts.Given.has(dataset.Validation) {
			spare = 1
		}
		c.test = last(days, rest*15/40*float64(len(days)), spare)
	}
	if !opts.Given.has(dataset.Validation) {
		before, _ := slices.BinarySearch(days, c.test)
		c.validation = last(days[:before], rest*25/40*float64(len(days)), 1)
	}
	return c
}

// covers reports whether a cut gives each wanted part at least so many of the days.
func (t timeline) covers(days []dataset.Date, c cut, least int) bool {
	var counts [dataset.Test + 1]int
	for _, day := range days {
		counts[c.part(day)]++
	}
	return !slices.ContainsFunc(t.wanted, func(part dataset.Part) bool { return counts[part] < least })
}

// datesSuffice reports whether a class's dated rows can stand for it in every part.
// A handful cannot, beside thousands that have no date.
func (t timeline) datesSuffice(class int, c cut) bool {
	return t.covers(t.days[class], c, max(t.undated[class]/50, 1))
}

func (t timeline) String() string {
	return fmt.Sprintf("the benign class has %s, and %d without; the malicious has %s, and %d without",
		span(t.days[0]), t.undated[0], span(t.days[1]), t.undated[1])
}

func span(days []dataset.Date) string {
	if len(days) == 0 {
		return "no dated rows"
	}
	return fmt.Sprintf("%d rows dated %s to %s", len(days), slices.Min(days), slices.Max(days))
}

func explainUndated(records []dataset.Record, days []dataset.Date, parts []dataset.Part, of int, covered, bySite bool) string {
	var rows int
	var files []string
	for i, r := range records {
		if class(r) == of && days[i] == 0 && parts[i] != dataset.Unused {
			if rows++; !slices.Contains(files, r.Source) {
				files = append(files, r.Source)
			}
		}
	}
	from := fmt.Sprintf("%q", files[0])
	if len(files) > 1 {
		from += fmt.Sprintf(" and %d more", len(files)-1)
	}
	text := fmt.Sprintf("rows without a date: %d %s rows, from %s, have none", rows, classNames[of], from)
	if covered {
		return text + ", so they are used for training only; some may be later than the test rows"
	}
	unit := "row"
	if bySite {
		unit = "site"
	}
	return text + fmt.Sprintf(", and that class has too few dated rows for some part, so they are dealt by %s at random; the figures do not show how %s rows change with time", unit, classNames[of])
}
