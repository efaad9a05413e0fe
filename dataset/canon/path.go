package canon

import (
	"bytes"
	"strings"
)

// appendPathAndQuery appends the canonical form of what follows the authority.
func appendPathAndQuery(key []byte, rest string) []byte {
	if isPlainPath(rest) {
		return append(key, rest...)
	}
	start := len(key)
	path, _, _ := strings.Cut(rest, "?")
	// Resolving the path as written comes first, so that an escaped "/" or "?"
	// cannot make the key differ from that of the request a browser sends.
	key = append(appendResolved(key, path), rest[len(path):]...)
	text := unescape(key[start:])

	query := bytes.IndexByte(text, '?')
	if query < 0 {
		query = len(text)
	}
	cleaned := len(clean(text[:query]))
	end := cleaned + copy(text[cleaned:], text[query:])
	return escape(key[:start+end], start, start+cleaned)
}

// appendResolved appends path as a browser requests it: backslashes become
// slashes and dot segments are resolved. The path is empty or starts with a
// slash of either kind.
func appendResolved(key []byte, path string) []byte {
	start := len(key)
	for path != "" {
		end := 1
		for end < len(path) && path[end] != '/' && path[end] != '\\' {
			end++
		}
		segment := path[1:end]
		path = path[end:]
		dots := dotSegment(segment)
		if dots == 0 {
			key = append(append(key, '/'), segment...)
			continue
		}
		if dots == 2 {
			key = key[:start+max(0, bytes.LastIndexByte(key[start:], '/'))]
		}
		if path == "" {
			key = append(key, '/')
		}
	}
	if len(key) == start {
		key = append(key, '/')
	}
	return key
}

// dotSegment returns 1 for ".", 2 for ".." and otherwise 0. A dot may be "%2e".
func dotSegment(segment string) (dots int) {
	for ; segment != "" && dots < 2; dots++ {
		switch {
		case segment[0] == '.':
			segment = segment[1:]
		case hasPrefixFold(segment, "%2e"):
			segment = segment[3:]
		default:
			return 0
		}
	}
	if segment != "" {
		return 0
	}
	return dots
}

// clean drops the empty and dot segments of an unescaped absolute path, in
// place. Unlike path.Clean it keeps a final slash, and it does not allocate.
func clean(path []byte) []byte {
	end := 1 // path[:end] is clean, and ends in a slash until the last segment
	for next := 1; next < len(path); {
		segment, _, more := bytes.Cut(path[next:], []byte{'/'})
		next += len(segment) + 1
		switch string(segment) {
		case "", ".":
		case "..":
			end = max(1, bytes.LastIndexByte(path[:end-1], '/')+1)
		default:
			end += copy(path[end:], segment)
			if more {
				path[end] = '/'
				end++
			}
		}
	}
	return path[:end]
}
