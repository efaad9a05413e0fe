// Package list matches URL keys against block and allow entries.
//
// A host entry covers the host, its subdomains and all their paths. A URL entry
// covers one page: with or without a trailing slash, and with query parameters
// added after its own. It covers neither its host nor the paths below it.
package list

import (
	"hash/maphash"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
)

// Mark is a set of the lists that hold an entry.
type Mark uint8

// The lists.
const (
	Allow Mark = 1 << iota
	Block
)

// Entries are held as 64-bit digests under seeds that each process draws anew.
// With ten million entries and a hundred expressions a lookup, one lookup in
// 18,000 million hits by chance, and nobody can work out which beforehand.
var pageSeed, querySeed = maphash.MakeSeed(), maphash.MakeSeed()

// Table holds entries. The zero Table is empty. Once filled, it is safe for
// concurrent use.
type Table struct {
	hosts, pages map[uint64]Mark
	// longestHost and mostParameters bound a lookup's work by the entries, so
	// that a URL made of dots or ampersands costs no more than another.
	longestHost, mostParameters int
}

// Add puts the host or the page that a canonical key names on a list.
func (t *Table) Add(key string, hostOnly bool, mark Mark) {
	if t.hosts == nil {
		t.hosts, t.pages = map[uint64]Mark{}, map[uint64]Mark{}
	}
	if hostOnly {
		host := canon.Host(key)
		t.hosts[maphash.String(pageSeed, host)] |= mark
		t.longestHost = max(t.longestHost, len(host))
		return
	}
	page, query := split(key)
	digest := maphash.String(pageSeed, page)
	if query != "" {
		digest += maphash.String(querySeed, query)
		t.mostParameters = max(t.mostParameters, strings.Count(query, "&")+1)
	}
	t.pages[digest] |= mark
}

// Identity returns a text that is equal for entries that cover the same URLs.
func Identity(key string, hostOnly bool) string {
	if hostOnly {
		return canon.Host(key)
	}
	page, query := split(key)
	return page + "?" + query
}

func split(key string) (page, query string) {
	page, query, _ = strings.Cut(key, "?")
	return strings.TrimSuffix(page, "/"), query
}

// Match returns the marks of the narrowest entry that covers a key, and those
// of all that do. With hostsOnly it looks at host entries alone.
func (t *Table) Match(key string, hostsOnly bool) (narrowest, all Mark) {
	// Entries are visited from the widest to the narrowest.
	note := func(mark Mark) {
		if mark != 0 {
			narrowest, all = mark, all|mark
		}
	}
	if len(t.hosts) > 0 {
		host := canon.Host(key)
		for at := len(host) - 1; at >= max(len(host)-t.longestHost, 0); at-- {
			if at == 0 || host[at-1] == '.' {
				note(t.hosts[maphash.String(pageSeed, host[at:])])
			}
		}
	}
	if len(t.pages) > 0 && !hostsOnly {
		page, query := split(key)
		digest := maphash.String(pageSeed, page)
		note(t.pages[digest])
		for end, parameters := 0, 0; end < len(query) && parameters < t.mostParameters; parameters++ {
			if next := strings.IndexByte(query[end+1:], '&'); next >= 0 {
				end += 1 + next
			} else {
				end = len(query)
			}
			note(t.pages[digest+maphash.String(querySeed, query[:end])])
		}
	}
	return narrowest, all
}
