package dataset

import (
	"context"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Scanner streams files. The zero Scanner makes its own choices and tells nobody.
type Scanner struct {
	// Column names the column of a table, or the field of JSON objects, that holds
	// the URLs. Input without it is an error.
	Column string
	// Notify is told what was chosen where there was a choice, and what looks wrong.
	Notify func(notice string)
}

// Lines is [ScanLines].
func (s Scanner) Lines(ctx context.Context, path string, each func(Entry) error) ([]File, error) {
	return scan(ctx, path, format.ReadStrictly, Unlabelled, each)
}

// Rule is a rule of a list, with its place.
type Rule struct {
	rule.Rule
	// File is the Name of the File that holds the rule.
	File string
	Line int
}

// Rules calls each for every rule of a block list, whose class is Malicious, or of
// an allow list.
func (s Scanner) Rules(ctx context.Context, path string, class Label, each func(Rule) error) ([]File, error) {
	return ScanClass(ctx, path, class, func(e Entry) error {
		if e.Err != nil {
			return nil
		}
		r := rule.Rule{Kind: rule.Page, Value: e.Key, Text: e.Text}
		if e.HostOnly {
			r.Kind, r.Value = rule.Host, canon.Host(e.Key)
		}
		return each(Rule{r, e.File, e.Line})
	})
}
