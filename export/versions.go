package export

import (
	"fmt"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
)

// formatVersion is the highest version that this release reads and writes.
const formatVersion = 2

// An addedSection is one that format version 1 lacks. A bundle has it only if it
// needs it, and is then refused by the releases before its version, which would
// otherwise skip the section and give other verdicts.
type addedSection struct {
	name  string
	since uint32
	// encode returns the section's data, or none if the bundle does without.
	encode func(r *Recipe) ([]byte, error)
	// decode runs if the section is there: after the manifest is read, and
	// before the classifier is made.
	decode func(b *Bundle, data []byte) error
}

// To add a section, add a line here and a row to docs/formats.md.
var addedSections = []addedSection{
	{sectionRules, 2, encodeRuleLists, decodeRuleLists},
	textSection,
	categoriesSection,
	rememberedSection,
}

// An addedContent is something new inside a section of version 1, such as a kind
// of layer or a field of the manifest that changes verdicts.
type addedContent struct {
	since uint32
	in    func(r *Recipe) bool
}

// The keys, the features and the n-gram weights have versions of their own,
// which every release checks, so they need no line here.
var addedContents = []addedContent{
	{since: 2, in: embedsOrAverages},
}

// embedsOrAverages reports whether the network has an embedding, or is an ensemble.
func embedsOrAverages(r *Recipe) bool {
	a := r.Classifier.Network().Architecture()
	return len(a.Others) > 0 || len(a.Layers) > 0 && a.Layers[0].Embeds()
}

// encodeAdded returns the added sections that a recipe needs, and the lowest
// format version that can hold its bundle.
func (r *Recipe) encodeAdded() (sections []section, version uint32, err error) {
	version = 1
	for _, added := range addedSections {
		data, err := added.encode(r)
		if err != nil {
			return nil, 0, fmt.Errorf("section %q of the bundle: %w", added.name, err)
		}
		if len(data) > 0 {
			sections, version = append(sections, section{added.name, data}), max(version, added.since)
		}
	}
	for _, added := range addedContents {
		if added.in(r) {
			version = max(version, added.since)
		}
	}
	return sections, version, nil
}

// decodeAdded reads the added sections of a file with the given format version.
func (b *Bundle) decodeAdded(sections map[string][]byte, version uint32) error {
	for _, added := range addedSections {
		// In a file of an earlier version the name means nothing, as to its own release.
		if data, found := sections[added.name]; found && version >= added.since {
			if err := added.decode(b, data); err != nil {
				return fmt.Errorf("section %q of the bundle: %w", added.name, err)
			}
		}
	}
	return nil
}

// withCurrentKeys rewrites stored entries in place. Version 1 kept a host that it
// could not read in escaped form, which today's rules may read as a browser does.
func (b *Bundle) withCurrentKeys(entries []Entry) []Entry {
	if b.Rules() == canon.Version {
		return entries
	}
	for i, entry := range entries {
		if !strings.Contains(canon.Host(entry.Key), "%") {
			continue
		}
		if key, err := canon.Key(entry.Key); err == nil {
			entries[i].Key = key
		}
	}
	return entries
}
