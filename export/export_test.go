package export

import (
	"maps"
	"slices"
)

// WithSection returns a bundle file with one section replaced, added or, if
// data is nil, removed, and with sound checksums.
func WithSection(file []byte, name string, data []byte) []byte {
	old := Sections(file)
	old[name] = data
	var sections []section
	for _, name := range slices.Sorted(maps.Keys(old)) {
		if old[name] != nil && len(name) < 256 {
			sections = append(sections, section{name, old[name]})
		}
	}
	return encodeContainer(versionOf(file), sections)
}

// Sections returns the sections of a sound bundle file.
func Sections(file []byte) map[string][]byte {
	sections, err := decodeContainer(file)
	if err != nil {
		panic(err)
	}
	return sections
}
