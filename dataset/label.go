package dataset

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/deepbf/deepbf/dataset/internal/format"
)

// Label says what class all records of a Source have.
type Label uint8

// The labels. An Unlabelled source takes them from its label column, its
// folders, the feed that it is, or its name.
const (
	Unlabelled Label = iota
	Benign
	Malicious
)

// labelValue is one distinct label of a file.
type labelValue struct {
	text string // normalised; "" where rows have none
	feed string
	line int // of its first row
}

// normalLabel gives "1", "1.00" and "TRUE" one spelling.
func normalLabel(text string) string {
	text = strings.ToLower(strings.Trim(text, `"' `))
	switch text {
	case "yes":
		return "1"
	case "no":
		return "0"
	}
	if value, ok := format.Number(text); ok {
		return strconv.FormatFloat(float64(value), 'g', -1, 32)
	}
	if format.IsMissing(text) {
		return ""
	}
	return text
}

func isNumeric(label string) bool {
	_, ok := format.Number(label)
	return ok
}

// labeller decides what the labels of one file mean.
type labeller struct {
	// given is the class that the user gave the file, and folder the category of
	// the folder that it is in; either may be "".
	given, folder string
	name          string // of the file
	column        string
	benignLabel   string // normalised
	allowNone     bool
	keepLabels    bool
	notices       []string
}

// categories returns the category of each value; "" leaves its rows out.
func (l *labeller) categories(values []labelValue) ([]string, error) {
	written := slices.DeleteFunc(slices.Clone(values), func(v labelValue) bool { return v.text == "" })
	meanings, err := l.meanings(written)
	whole := l.given
	if whole == "" {
		whole = l.folder
	}
	if whole != "" {
		// One number throughout, or words such as "online", are not classes.
		if err != nil && !slices.ContainsFunc(written, func(v labelValue) bool { return opposed(format.Category(v.text), whole) }) ||
			len(written) == 1 && isNumeric(written[0].text) && l.benignLabel == "" {
			meanings, err = nil, nil
			l.notices = []string{fmt.Sprintf("every row is taken as %s, whatever column %.40q says", whole, l.column)}
		}
	}
	if err != nil {
		return nil, err
	}
	categories := make([]string, len(values))
	for i, value := range values {
		category := meanings[value.text]
		if opposed(category, l.given) {
			return nil, mendedBy("Label", "line %d: the label %.40q means %s, but the file was given as %s; give it without a class to use its labels",
				value.line, value.text, className(category != categoryBenign), l.given)
		}
		switch {
		case category != "":
		case l.given != "":
			category = l.given
		case len(meanings) > 0 && value.feed == "":
			// The row lacks the label that the others have.
		case whole != "":
			category = whole
			if opposed(whole, categoryOfName(l.name)) {
				l.notices = append(l.notices, fmt.Sprintf("taken as %s, from its folder and despite its name", whole))
			}
		case value.feed != "":
			category = value.feed
			l.notices = append(l.notices, fmt.Sprintf("taken as %s, from its format", category))
		default:
			if category = categoryOfName(l.name); category != "" {
				l.notices = append(l.notices, fmt.Sprintf("taken as %s, from its name", category))
			} else if category = categoryUnlabelled; !l.allowNone {
				return nil, errNoLabels
			}
		}
		categories[i] = l.refine(category, value.feed)
	}
	return categories, nil
}

var errNoLabels = mendedBy("Label", `has no labels; add a column named "label", put it in a folder named "malicious" or "benign", or give its class`)

func opposed(a, b string) bool {
	return a != "" && b != "" && (a == categoryBenign) != (b == categoryBenign)
}

// refine names the kind of a record that is only known to be malicious.
func (l *labeller) refine(category, feed string) string {
	if category == categoryMalicious {
		for _, kind := range []string{feed, l.folder, categoryOfName(l.name)} {
			if kind != "" && kind != categoryBenign && kind != categoryMalicious {
				return kind
			}
		}
	}
	return category
}

// meanings maps the labels that a file has to categories.
func (l *labeller) meanings(values []labelValue) (map[string]string, error) {
	meanings := map[string]string{}
	var numbers, unknown []labelValue
	for _, value := range values {
		switch category := format.Category(value.text); {
		case category != "":
			if value.text == l.benignLabel && category != categoryBenign {
				return nil, mendedBy("BenignLabel", "line %d: the label %q means malicious, and cannot be the benign label", value.line, value.text)
			}
			meanings[value.text] = category
		case isNumeric(value.text):
			numbers = append(numbers, value)
		default:
			unknown = append(unknown, value)
		}
	}
	others := slices.Concat(numbers, unknown)
	if len(others) == 0 {
		return meanings, nil
	}
	has := func(text string) bool {
		return slices.ContainsFunc(values, func(v labelValue) bool { return v.text == text })
	}
	benign, malicious := l.benignLabel, categoryMalicious
	asserted := format.Asserted(l.column)
	if asserted != "" && asserted != categoryBenign {
		malicious = asserted
	}
	switch {
	case benign != "" && (has(benign) || len(values) == 1 && isNumeric(benign) == isNumeric(values[0].text)):
	case benign != "":
		return nil, mendedBy("BenignLabel", "no row has the benign label %q; column %.40q holds %s", benign, l.column, listLabels(values))
	case len(unknown) > 0:
		return nil, mendedBy("BenignLabel", "line %d: unknown label %.40q in column %.40q; correct it, or make all unknown labels malicious by naming the benign one",
			unknown[0].line, unknown[0].text, l.column)
	case len(meanings) > 0:
		return nil, mendedBy("BenignLabel", "line %d: column %.40q mixes words and numbers (%s); say which number is benign",
			numbers[0].line, l.column, listLabels(values))
	case slices.ContainsFunc(values, func(v labelValue) bool { return strings.ContainsAny(v.text, "-.e") }), !has("0") && (len(values) > 1 || !has("1")):
		return nil, mendedBy("BenignLabel", "the labels in column %.40q (%s) are ambiguous; say which is benign", l.column, listLabels(values))
	default:
		benign = "0"
		if asserted == categoryBenign {
			benign = "1"
		}
		l.notices = append(l.notices, fmt.Sprintf("numeric labels: taking %s as benign and the rest as malicious; --benign-label overrides that", benign))
	}
	for _, value := range others {
		meanings[value.text] = malicious
		// Beside the benign one alone, a 1 says no more than "malicious".
		if l.keepLabels && (!isNumeric(value.text) || len(values) > 2 || !slices.Contains([]string{"-1", "0", "1"}, value.text)) {
			meanings[value.text] = value.text
		}
		if value.text == benign {
			meanings[value.text] = categoryBenign
		}
	}
	return meanings, nil
}

func listLabels(values []labelValue) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = value.text
	}
	return format.ListNames(texts)
}

// categoryOfFolders returns the category that the folders around a file name:
// the innermost one of those inside the path that was given. Failing that, it is
// that of a folder above the path, if a folder of the other class lies beside it.
func categoryOfFolders(name, given string) string {
	stem, _, _ := strings.Cut(path.Base(name), ".")
	for folder := path.Dir(name); folder != "." && folder != "/"; folder = path.Dir(folder) {
		// In "phishing/benign.txt" the folder is the project's.
		if category := format.Category(path.Base(folder)); opposed(category, format.Category(stem)) {
			return ""
		} else if category != "" {
			return category
		}
	}
	folder, err := filepath.Abs(given)
	for up := 0; err == nil && given != "-" && up < 2; up++ {
		folder = filepath.Dir(folder)
		category := format.Category(filepath.Base(folder))
		if category != "" && hasFolder(filepath.Dir(folder), func(name string) bool { return opposed(format.Category(name), category) }) {
			return category
		}
	}
	return ""
}

func hasFolder(parent string, named func(string) bool) bool {
	entries, _ := os.ReadDir(parent) // an unreadable folder gives no hint
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return entry.IsDir() && named(entry.Name()) })
}

// categoryOfName returns the category that the words of a file's name agree on.
func categoryOfName(name string) (category string) {
	name = strings.ReplaceAll(strings.ToLower(path.Base(name)), "defacementsites", "defacement ")
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) }) {
		found := format.Category(word)
		switch {
		case word == "not" || word == "non" || word == "no" || opposed(found, category):
			return ""
		case slices.Contains(vagueWords, word):
		case found != "" && (category == "" || category == categoryMalicious):
			category = found
		}
	}
	return category
}

// vagueWords are labels that mean other things in a name, as in "urls_clean.csv".
var vagueWords = []string{"clean", "normal", "block", "allow", "fp", "cleared", "permitted"}
