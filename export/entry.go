package export

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
)

// Entry is a line of a block or allow list.
//
// A host entry covers the host, its subdomains and all their paths. A URL entry
// covers one page, with or without a trailing slash and with query parameters
// added, and nothing else on its host.
type Entry struct {
	// Key is a canonical key. Of a host entry's key only the host counts.
	Key      string
	HostOnly bool
}

// ParseEntry reads a host, such as "example.com", or a URL, which is anything
// with a scheme, a path or a query: "example.com/" is the home page alone.
// "*.example.com" is the host example.com. Other wildcards and address ranges
// are refused, since as entries they would cover nothing but their own text.
func ParseEntry(text string) (Entry, error) {
	if text = strings.TrimSpace(text); !strings.ContainsAny(text, `/\?#`) {
		text = strings.TrimPrefix(text, "*.")
	}
	key, err := canon.Key(text)
	if err != nil {
		return Entry{}, err
	}
	if strings.HasSuffix(text, "/*") || strings.Contains(canon.Host(key), "*") {
		return Entry{}, errors.New("an entry cannot have a wildcard; a bare host covers its subdomains and pages")
	}
	if prefix, err := netip.ParsePrefix(text); err == nil && prefix == prefix.Masked() {
		return Entry{}, errors.New("an entry cannot be a range of addresses")
	}
	return Entry{Key: key, HostOnly: key == canon.Host(key)+"/" && !urlSyntax.MatchString(text)}, nil
}

// urlSyntax finds a path, a query, a fragment, or a scheme without its slashes.
var urlSyntax = regexp.MustCompile(`[/\\?#]|^\s*[A-Za-z]+:\D`)

// String returns the host of a host entry, or the key of a URL entry.
func (e Entry) String() string {
	if e.HostOnly {
		return canon.Host(e.Key)
	}
	return e.Key
}

// encodeEntries returns a list's distinct entries as sorted lines.
func encodeEntries(entries []Entry) ([]byte, int, error) {
	lines := make([]string, len(entries))
	for i, entry := range entries {
		if key, err := canon.Key(entry.Key); err != nil || key != entry.Key {
			return nil, 0, fmt.Errorf("list entry %d, %.80q, is not a canonical key", i+1, entry.Key)
		}
		lines[i] = entry.String() + "\n"
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	return []byte(strings.Join(lines, "")), len(lines), nil
}

func decodeEntry(line string) Entry {
	if strings.Contains(line, "/") {
		return Entry{Key: line}
	}
	return Entry{Key: line + "/", HostOnly: true}
}

func decodeEntries(data []byte) []Entry {
	var entries []Entry
	for line := range strings.FieldsSeq(string(data)) {
		entries = append(entries, decodeEntry(line))
	}
	return entries
}

// checkEntries refuses a stored list that the rules which wrote it cannot read.
func checkEntries(data []byte, rules canon.Rules) error {
	for line := range strings.FieldsSeq(string(data)) {
		if _, err := rules.Key(decodeEntry(line).Key); err != nil {
			return fmt.Errorf("list entry %.80q: %w", line, err)
		}
	}
	return nil
}
