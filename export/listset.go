package export

import (
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/internal/list"
)

// ListSet holds block and allow lists, ready to match. Package export/lists reads
// one from files. It never changes, and nil is empty. Its method Info returns a
// [ListInfo] for each list.
type ListSet = list.Set

// ListInfo describes a list by its Name, whether it is to Allow, its number of
// Entries, its SHA-256 Digest, and when it was last Modified.
type ListInfo = list.Info

// Rule names the entry behind a verdict.
type Rule struct {
	// List is a file's name, or one of the names below.
	List string `json:"list"`
	// Entry is spelled as in the list. Very long lists keep only so many unusual
	// spellings, and give the canonical form of the others.
	Entry string `json:"entry"`
}

// The names of the lists that are no files.
const (
	CorrectionsList = "corrections"
	// BundleList holds the entries that a bundle was built with.
	BundleList = "bundle"
	// ConfigList holds the Block and Allow entries of a [Policy].
	ConfigList = "config"
)

func addEntries(to *list.Builder, name string, action list.Action, entries []Entry) error {
	to.File(name, action)
	for _, entry := range entries {
		key, err := canon.Key(entry.Key)
		if err == nil {
			err = to.Add(list.Plain(key, entry.HostOnly))
		}
		if err != nil {
			return fmt.Errorf("list entry %.80q: %w", entry.Key, err)
		}
	}
	return nil
}

// addLists adds the lists that the bundle was built with.
func (b *Bundle) addLists(to *list.Builder) error {
	block, allow := b.Lists()
	return errors.Join(addEntries(to, BundleList, list.Block, block), addEntries(to, BundleList, list.Allow, allow), b.addRuleLists(to))
}
