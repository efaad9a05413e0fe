// Package canon gives all spellings of a URL one key.
//
// A key is "host/path?query" in printable ASCII. It has no scheme, user-info,
// port or fragment, always has a slash after the host, and is its own key.
//
// A URL is first cut into its parts as a browser cuts it (the WHATWG URL
// Standard), so the key names the host that a browser would go to. The parts
// are then canonicalised by the rules of Safe Browsing v4. A missing scheme and
// defanged text such as "hxxp://example[.]com" are accepted.
//
// The package's functions apply the newest [Rules]. A stored model names its
// own, and none depends on the version of Go or of another module.
package canon
