package lists

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Description says what was understood of a list.
type Description struct {
	// Files give each file's format, and its skipped lines by reason.
	Files []dataset.File `json:"files"`
	// Kinds has the commonest kind of entry first.
	Kinds   []Kind   `json:"kinds"`
	Notices []string `json:"notices,omitempty"`
}

// Kind counts the entries that match in one way and have one effect.
type Kind struct {
	// Kind is a [rule.Kind], or "top-level domain".
	Kind string `json:"kind"`
	// Effect is "entry", "exception" or "badfilter".
	Effect  string `json:"effect"`
	Entries int    `json:"entries"`
	// Examples are the first few, as the list spells them.
	Examples []string `json:"examples"`
}

const maxExamples = 3

// Describe reads a list as Load would for the class, Malicious for a block list.
// With an error, it returns what had been understood until then.
func Describe(ctx context.Context, path string, class dataset.Label, column string) (*Description, error) {
	d := &Description{Kinds: []Kind{}}
	scanner := dataset.Scanner{Column: column, Notify: func(notice string) { d.Notices = append(d.Notices, notice) }}
	var err error
	d.Files, err = scanner.Rules(ctx, path, class, func(r dataset.Rule) error {
		if r.Kind != "" {
			d.count(r.Rule)
		}
		return nil
	})
	slices.SortStableFunc(d.Kinds, func(a, b Kind) int { return cmp.Compare(b.Entries, a.Entries) })
	return d, err
}

func (d *Description) count(r rule.Rule) {
	kind, effect := string(r.Kind), "entry"
	if r.Kind == rule.Host && !strings.ContainsAny(r.Value, ".[") && !strings.Contains(r.Text, r.Value+":") {
		kind = "top-level domain"
	}
	if r.Badfilter {
		effect = "badfilter"
	} else if r.Exception {
		effect = "exception"
	}
	at := slices.IndexFunc(d.Kinds, func(k Kind) bool { return k.Kind == kind && k.Effect == effect })
	if at < 0 {
		at, d.Kinds = len(d.Kinds), append(d.Kinds, Kind{Kind: kind, Effect: effect})
	}
	k := &d.Kinds[at]
	if k.Entries++; len(k.Examples) < maxExamples && !slices.Contains(k.Examples, r.Text) {
		k.Examples = append(k.Examples, strings.Clone(r.Text))
	}
}
