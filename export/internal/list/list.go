// Package list matches URL keys against the rules of block and allow lists.
//
// Hosts, pages, address ranges and adblock rules with a fixed start are held as
// digests, in about 12 bytes each. Only patterns with wildcards and regular
// expressions keep their text.
package list

import (
	"hash/maphash"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Action is what a list does with the URLs that it covers. Zero is neither.
type Action uint8

// The actions.
const (
	Allow Action = iota + 1
	Block
)

// ActionOf returns the action of an allow list, or of a block list.
func ActionOf(allow bool) Action {
	if allow {
		return Allow
	}
	return Block
}

// Info describes one list: a file, or a folder or archive of them.
type Info struct {
	// Name is the path that the list was read from.
	Name string `json:"name"`
	// Allow tells an allow list from a block list.
	Allow bool `json:"allow"`
	// Entries counts the rules read, repeats and exceptions included.
	Entries int `json:"entries"`
	// Digest is the file's SHA-256 in hexadecimal or, for several files, that of
	// their digests in name order.
	Digest string `json:"digest"`
	// Modified is when the newest of its files last changed.
	Modified time.Time `json:"modified"`
}

// Set holds the rules of any number of lists. It never changes, and is safe for
// concurrent use. A nil Set is empty.
type Set struct {
	digests  table
	origins  []origin
	files    []file
	patterns patternIndex
	// spellings holds the text of entries that their origin cannot rebuild.
	spellings map[entry]string
	lists     []Info
	// narrowestWins lets the narrowest rule decide, where otherwise Allow does.
	narrowestWins bool

	// These bound a lookup's work by the rules, so that a URL made of dots or
	// ampersands costs no more than another.
	longestHost, mostParameters int
	hasPages                    bool
	// rangeBits holds the lengths of the IPv4 and of the IPv6 ranges.
	rangeBits [2][]int
	// closedPaths holds the lengths of the paths of the prefixes that end in "^" or
	// "|", in rising order.
	closedPaths []int
}

// Info describes the lists, in the order in which they were given. The slice is
// shared: read only.
func (s *Set) Info() []Info {
	if s == nil {
		return nil
	}
	return s.lists
}

type file struct {
	name          string
	action        Action
	hasExceptions bool
}

// shape is how an entry is matched.
type shape uint8

const (
	wholeHost shape = iota
	exactHost
	subdomains
	page
	addressRange
	// A prefix is "||host/path". It ends anywhere, at a separator ("^") or at the
	// end of the URL ("|").
	openPrefix
	separatedPrefix
	wholePrefix
	// A pattern is in the patternIndex.
	pattern
	// A signpost is no rule. It tells a lookup that a host has open prefixes of
	// one length, closed ones, or patterns.
	openSignpost
	closedSignpost
	patternSignpost
)

// meaning is what $badfilter compares, beside the digest.
type meaning struct {
	shape                           shape
	exception, important, matchCase bool
	types                           string
}

// origin is all that many entries share.
type origin struct {
	meaning
	file      int
	syntax    rule.Syntax
	badfilter bool
	// length is that of the paths that an openSignpost points to.
	length int
	// An entry is spelled before + what it matched + after, as in "||" +
	// "example.com" + "^". slash puts back the one before a page's query.
	before, after string
	slash         bool
}

// reaches reports whether an exception or $badfilter applies to a rule of other.
func (o *origin) reaches(other *origin, files []file) bool {
	return o.file == other.file ||
		o.syntax == rule.Adblock && other.syntax == rule.Adblock && files[o.file].action == files[other.file].action
}

// Entries are held as 64-bit digests under seeds that each process draws anew.
// With ten million entries and a hundred expressions a lookup, one lookup in
// 18,000 million hits by chance, and nobody can work out which beforehand.
var hostSeed, pageSeed, querySeed, pathSeed, rangeSeed = maphash.MakeSeed(), maphash.MakeSeed(), maphash.MakeSeed(), maphash.MakeSeed(), maphash.MakeSeed()

// Identity returns a text that is equal for entries that cover the same URLs.
func Identity(key string, hostOnly bool) string {
	if hostOnly {
		return canon.Host(key)
	}
	page, query := split(key)
	return page + "?" + query
}

// Plain returns the rule for the host or the page that a canonical key names.
func Plain(key string, hostOnly bool) rule.Rule {
	if hostOnly {
		return rule.Rule{Kind: rule.Host, Value: canon.Host(key), Text: canon.Host(key)}
	}
	return rule.Rule{Kind: rule.Page, Value: key, Text: key}
}

func split(key string) (page, query string) {
	page, query, _ = strings.Cut(key, "?")
	return strings.TrimSuffix(page, "/"), query
}
