package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/format"
)

// labelFilter picks the rows of one class from a file as it streams by.
type labelFilter struct {
	// class is Unlabelled to pick every row.
	class  Label
	layout format.Layout
	// flag is the first 0, 1 or -1 among the labels.
	flag string
	// taken holds the first few unknown labels whose rows were picked.
	taken []string
}

// undecided are the labels that say that nobody has judged a row yet.
var undecided = []string{"pending", "unverified", "unconfirmed", "undetermined", "undecided", "inconclusive", "unrated", "unreviewed",
	"under review", "in review", "needs review", "disputed"}

var errOtherClass = map[Label]error{Benign: errors.New("it is labelled benign"), Malicious: errors.New("it is labelled malicious")}

// leftOut returns why a row is not of the class, or nil if it is. An unknown word
// among verdicts may mean either class, so its row is left out. Where the labels
// only describe the rows, as "online" does, it is kept and noted in taken.
func (l *labelFilter) leftOut(row *format.Row) (why, err error) {
	if l.class == Unlabelled || row.Err != nil && row.Rule.Kind == "" {
		return nil, nil
	} else if row.Cleared && l.class == Malicious {
		return errOtherClass[Benign], nil
	} else if row.Label == "" {
		return nil, nil
	}
	label := normalLabel(row.Label)
	switch class, err := l.classOf(label); {
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", row.Line, err)
	case class == l.class, row.Cleared && class == Unlabelled, label == "", label == l.flag && class == Unlabelled && !l.layout.Verdicts:
	case class != Unlabelled:
		return errOtherClass[class], nil
	case l.layout.Verdicts || row.Verdict || slices.Contains(undecided, label):
		return fmt.Errorf("unknown label %.40q", label), nil
	case len(l.taken) < maxReasons && !slices.Contains(l.taken, label):
		l.taken = append(l.taken, strings.Clone(label))
	}
	return nil, nil
}

// classOf returns the class that a label names, if it names one.
func (l *labelFilter) classOf(label string) (Label, error) {
	category, inverted := format.Category(label), false
	if label == "0" || label == "1" || label == "-1" {
		category, inverted = format.Asserted(l.layout.Label), label != "1"
		if l.layout.BenignLabel != "" {
			category, inverted = categoryBenign, label != l.layout.BenignLabel
		}
		if l.flag = cmp.Or(l.flag, label); category == "" && label != l.flag {
			return Unlabelled, fmt.Errorf(`column %.40q has the labels %s and %s, so the list may hold both classes; `+
				`name the column "is_malicious" or "is_benign", or remove it`, l.layout.Label, l.flag, label)
		}
	}
	switch {
	case category == "":
		return Unlabelled, nil
	case (category == categoryBenign) != inverted:
		return Benign, nil
	}
	return Malicious, nil
}

// notice tells of the labels in taken.
func (l *labelFilter) notice() string {
	if l.taken == nil {
		return ""
	}
	return fmt.Sprintf("rows are taken as %s whose label in %.40q names no class: %s", className(l.class == Malicious), l.layout.Label, format.ListNames(l.taken))
}
