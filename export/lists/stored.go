package lists

import (
	"context"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/rule"
	"github.com/deepbf/deepbf/export"
)

// Stored holds lists as an [export.Recipe] takes them.
type Stored struct {
	Block, Allow []export.Entry
	RuleLists    []export.RuleList
}

// ForBundle reads lists to be stored in a bundle, where they mean what they would
// to Load. A file of nothing but hosts and pages becomes entries, which every
// release can read.
func ForBundle(ctx context.Context, cfg Config) (Stored, error) {
	var files []export.RuleList
	// An adblock exception in one file reaches the adblock rules of the others.
	reaching := false
	_, err := cfg.read(ctx, func(_ string, allow bool) {
		files = append(files, export.RuleList{Allow: allow})
	}, func(r dataset.Rule) error {
		r.Value, r.Text = strings.Clone(r.Value), strings.Clone(r.Text)
		reaching = reaching || r.Syntax == rule.Adblock && (r.Exception || r.Badfilter)
		files[len(files)-1].Rules = append(files[len(files)-1].Rules, r.Rule)
		return nil
	})
	if err != nil {
		return Stored{}, err
	}
	var stored Stored
	for _, file := range files {
		if slices.ContainsFunc(file.Rules, func(r rule.Rule) bool { return !r.IsPlain() || reaching && r.Syntax == rule.Adblock }) {
			stored.RuleLists = append(stored.RuleLists, file)
			continue
		}
		entries := &stored.Block
		if file.Allow {
			entries = &stored.Allow
		}
		for _, r := range file.Rules {
			entry := export.Entry{Key: r.Value}
			if r.Kind == rule.Host {
				entry = export.Entry{Key: r.Value + "/", HostOnly: true}
			}
			*entries = append(*entries, entry)
		}
	}
	return stored, nil
}
