// Package canon gives all spellings of a URL one key.
//
// A key is "host/path?query" in printable ASCII. It has no scheme, user-info,
// port or fragment, always has a slash after the host, and is its own key.
//
// A URL is first cut into its parts as a browser cuts it (the WHATWG URL
// Standard), so the key names the host that a browser would go to. The parts
// are then canonicalised by the rules of Safe Browsing v4. A missing scheme and
// defanged text such as "hxxp://example[.]com" are accepted.
package canon

// Version identifies the rules. It rises whenever the key of some URL changes,
// because filters and models built on the old keys no longer match.
const Version = 1
