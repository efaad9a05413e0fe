// Package rule describes what a line of a block or allow list covers, whatever
// the list's format. Package dataset reads rules, and a detector matches them.
// docs/lists.md says how each format's lines become rules.
package rule

// Kind says how a rule's Value is matched against a URL's canonical key.
type Kind string

// The kinds of rule, with an example of each one's Value.
const (
	// Host, "example.com" or "zip", covers a host, its subdomains and all their pages.
	Host Kind = "host"
	// ExactHost covers all pages of a host, and none of its subdomains.
	ExactHost Kind = "exact host"
	// Subdomains covers all pages of a host's subdomains, and not the host itself.
	Subdomains Kind = "subdomains"
	// Page, the key "example.com/a?id=1", covers one page: with or without a
	// trailing slash, and with query parameters added after its own.
	Page Kind = "page"
	// Range, "192.0.2.0/24", covers the URLs whose host is an address in it. One
	// that is not aligned has several prefixes, with spaces between them.
	Range Kind = "range"
	// Pattern, "||example.com/kit/*.php^", is in adblock syntax. It is spelled as
	// keys are, without scheme or port, so "|" anchors it at the start of the host.
	Pattern Kind = "pattern"
	// Regexp is a regular expression in Go's syntax. It is tried on the host, and
	// on the key after "http://" and after "https://".
	Regexp Kind = "regular expression"
)

// Syntax is the family of formats that a rule is from. It decides which rules an
// exception lifts.
type Syntax string

const (
	// Plain lists and feeds have no exceptions.
	Plain Syntax = ""
	// An Adblock exception lifts the rules of its file and of other adblock lists.
	Adblock Syntax = "adblock"
	// A DNS exception lifts the rules of its file that are wider than itself.
	DNS Syntax = "dns"
)

// Rule is one entry of a list.
type Rule struct {
	Kind  Kind   `json:"kind"`
	Value string `json:"value"`
	// Text is the entry as its list spells it.
	Text   string `json:"text,omitempty"`
	Syntax Syntax `json:"syntax,omitempty"`
	// Exception marks a rule that exempts what it covers. One without a Kind
	// covers nothing, and only shows that its file tells exceptions from blocks.
	Exception bool `json:"exception,omitempty"`

	// The fields below are adblock options.

	// Important puts a rule above those that are not.
	Important bool `json:"important,omitempty"`
	// MatchCase makes a Pattern or a Regexp tell upper from lower case.
	MatchCase bool `json:"match_case,omitempty"`
	// Badfilter marks a rule that withdraws those equal to it in all but Text.
	Badfilter bool `json:"badfilter,omitempty"`
	// Types holds the options that name kinds of request, sorted and joined by
	// commas. A URL alone has no such kind, so they matter only to Badfilter.
	Types string `json:"types,omitempty"`
	// Hosts narrows a Pattern or a Regexp: "a.test|~b.a.test" is a.test and its
	// subdomains, less b.a.test and its subdomains.
	Hosts string `json:"hosts,omitempty"`
}

// IsPlain reports whether a rule is a host or a page, and nothing more.
func (r Rule) IsPlain() bool {
	return (r.Kind == Host || r.Kind == Page) && !r.Exception && !r.Badfilter
}
