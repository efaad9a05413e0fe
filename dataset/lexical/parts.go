package lexical

import "strings"

const (
	// maxHost is DNS's limit on a name. Longer hosts are not searched for in
	// the path, which keeps that search linear.
	maxHost = 255
	// maxExtension is the longest text after a dot that counts as an extension.
	maxExtension = 5
	// missing is the text that the published tables measure in place of an
	// absent file name, extension or argument string. Hence their length of 2.
	missing = "-1"
)

// splitURL returns the host with its port, and everything after them. The
// scheme, which is optional, and the user-info belong to neither.
func splitURL(url string) (authority, path string) {
	end := authorityEnd(url)
	if strings.HasSuffix(url[:end], ":") && strings.HasPrefix(url[end:], "//") {
		url = url[end+len("//"):]
		end = authorityEnd(url)
	}
	return url[strings.LastIndexByte(url[:end], '@')+1 : end], url[end:]
}

func splitPort(authority string) (host, port string) {
	if colon := strings.LastIndexByte(authority, ':'); colon > strings.LastIndexByte(authority, ']') {
		return authority[:colon], authority[colon+1:]
	}
	return authority, ""
}

func authorityEnd(text string) int {
	for i := range len(text) {
		if c := text[i]; c == '/' || c == '?' || c == '#' {
			return i
		}
	}
	return len(text)
}

// cutExtension cuts the text after the last slash at its last dot. Both results
// are missing unless one to maxExtension characters follow the dot.
func cutExtension(path string) (name, extension string) {
	last := path[strings.LastIndexByte(path, '/')+1:]
	dot := strings.LastIndexByte(last, '.')
	if n := len(last) - dot - 1; dot < 0 || n == 0 || n > maxExtension {
		return missing, missing
	}
	extension, _, _ = strings.Cut(last[dot+1:], "?")
	return last[:dot], extension
}

// hasComma reports whether the published tables measure the text with the two
// quotes that a CSV file puts around it.
func hasComma(text string) bool { return strings.IndexByte(text, ',') >= 0 }

// repeatsHost reports whether the path holds the host's name, which the
// published tables remove from it.
func repeatsHost(path, host string) bool {
	return host != "" && len(host) <= maxHost && strings.Contains(path, host)
}

// appendQuotedPath appends the path without the host's name, between quotes.
func appendQuotedPath(dst []byte, path, host string) []byte {
	dst = append(dst, '"')
	for repeatsHost(path, host) {
		before, after, _ := strings.Cut(path, host)
		dst, path = append(dst, before...), after
	}
	return append(append(dst, path...), '"')
}
