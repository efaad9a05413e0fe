package canon

import (
	"net/netip"
	"strings"
)

// Safe Browsing tries host suffixes of at most five labels, and at most four
// directories counting the root.
const (
	maxSuffixLabels = 5
	maxDirectories  = 4
)

// Host returns the host of a key. An IPv6 address keeps its brackets.
func Host(key string) string {
	host, _, _ := strings.Cut(key, "/")
	return host
}

// Expressions returns the Safe Browsing lookup expressions of a key: up to five
// host suffixes, each with up to six path prefixes. The key itself comes first.
func Expressions(key string) []string {
	host := Host(key)
	// Every expression is key[start:end] for one of the starts and one of the ends.
	starts := append(make([]int, 0, maxSuffixLabels), 0)
	if !isAddress(host) {
		labels := strings.Count(host, ".") + 1
		for i := 0; labels > 2; i++ {
			if host[i] == '.' {
				if labels--; labels <= maxSuffixLabels {
					starts = append(starts, i+1)
				}
			}
		}
	}
	ends := append(make([]int, 0, 2+maxDirectories), len(key))
	path, _, hasQuery := strings.Cut(key, "?")
	if hasQuery {
		ends = append(ends, len(path))
	}
	for i, directories := len(host), 0; i < len(path)-1 && directories < maxDirectories; i++ {
		if path[i] == '/' {
			ends = append(ends, i+1)
			directories++
		}
	}
	expressions := make([]string, 0, len(starts)*len(ends))
	for _, start := range starts {
		for _, end := range ends {
			expressions = append(expressions, key[start:max(start, end)])
		}
	}
	return expressions
}

// isAddress reports whether a canonical host is an IP address.
func isAddress(host string) bool {
	if host == "" || !isDigit(host[len(host)-1]) {
		return strings.HasPrefix(host, "[")
	}
	_, err := netip.ParseAddr(host)
	return err == nil
}
