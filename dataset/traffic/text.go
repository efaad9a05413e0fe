package traffic

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"mvdan.cc/xurls/v2"
)

// Only the top-level domains come from xurls: its expressions know no defanging, and are too slow for a log.
var topLevelDomains = sync.OnceValue(func() map[string]bool {
	known := map[string]bool{}
	for _, name := range slices.Concat(xurls.TLDs, xurls.PseudoTLDs) {
		known[name] = true
	}
	return known
})

// fileExtensions are top-level domains that in running text far more often end the name of a file or a variable.
var fileExtensions = strings.Fields("zip mov py sh md rs so pl pm ps mk tf id name new java map cab pub run data save open call next")

var defanged = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i) ?[\[({] ?(?:\.|dot) ?[\])}] ?|\[(?::|://|:/|/|//|@|at)\]|\bh(?:xx|\*\*|__|\[tt\]|xt|tx)p(s?)\b|\bfxp\b|\\[./]`)
})

// markedDot stands for a defanged dot while text is searched: whoever wrote one meant a host.
const markedDot = "\x7f"

// refang undoes defanging and JSON's "\/", and writes dot for each defanged dot.
func refang(text, dot string) string {
	if !mayBeDefanged(text) {
		return text
	}
	return defanged().ReplaceAllStringFunc(text, func(mark string) string {
		switch mark = strings.ToLower(mark); {
		case mark[0] == 'h':
			return "http" + mark[strings.LastIndexByte(mark, 'p')+1:]
		case mark[0] == 'f':
			return "ftp"
		case mark == "[at]":
			return "@"
		case strings.Contains(mark, "dot"), strings.Contains(mark, "."):
			return dot
		}
		return strings.Trim(mark, ` [](){}\`)
	})
}

// mayBeDefanged spares nearly every line the regular expression.
func mayBeDefanged(text string) bool {
	for i := 1; i < len(text); i++ {
		switch before, c := text[i-1], text[i]|0x20; before {
		case '[', '(', '{':
			if c == '.' || c == ':' || c == '/' || c == ' ' || c == 'd' || c == 't' {
				return true
			}
		case '\\':
			if c == '.' || c == '/' {
				return true
			}
		case 'x', 'X', '*', '_':
			if c == 'p' || c == 't' {
				return true
			}
		}
	}
	return false
}

// findLinks reports each URL in running text, with its offset; after defanged text that is a few bytes early. A URL
// without a scheme counts only with bareHosts, or if its dots are defanged.
func findLinks(text string, bareHosts bool, found func(offset int, url string)) {
	text = refang(text, markedDot)
	if !bareHosts && !strings.Contains(text, markedDot) && !strings.Contains(text, "://") {
		return
	}
	whole := strings.TrimSpace(text)
	for at := 0; at < len(text); {
		length, gap := wordLength(text[at:])
		word := strings.ReplaceAll(text[at:at+length], markedDot, ".")
		for start := at; strings.ContainsAny(word, ".:"); {
			from, to := nextURL(word)
			findBareLinks(word[:from], func(offset int, url string, doubtful bool) {
				if strings.Contains(text[start+offset:][:len(url)], markedDot) || bareHosts && (!doubtful || url == whole) {
					found(start+offset, url)
				}
			})
			url := trimPunctuation(word[from:to])
			if word[from:to] == whole { // an entry of a list, whose "?" is no question
				url = strings.TrimRight(whole, ".,;!")
			}
			if hasWebScheme(url) && !strings.HasSuffix(url, "://") {
				found(start+from, strings.ReplaceAll(url, "&amp;", "&"))
			}
			word, start = word[to:], start+to
		}
		at += length + gap
	}
}

// wordLength returns the length of the run of characters that a URL may have, and of the character that ends it.
func wordLength(text string) (length, gap int) {
	for i, r := range text {
		if r <= ' ' || r == '"' || r == '<' || r == '>' || r == '`' || r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.IsPunct(r)) {
			return i, utf8.RuneLen(r)
		}
	}
	return len(text), 0
}

// nextURL returns the bounds of a word's first URL with a scheme, or twice its length.
func nextURL(word string) (from, to int) {
	colon := strings.Index(word, "://")
	if colon < 0 {
		return len(word), len(word)
	}
	for from = colon; from > 0 && isLetter(word[from-1]) && !hasWebScheme(word[from:]); {
		from--
	}
	quoted := from > 0 && word[from-1] == '\''
	depth := 0
	for to = colon + 3; to < len(word); to++ {
		switch word[to] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			if depth--; depth < 0 {
				return from, to
			}
		case '\'':
			if quoted {
				return from, to
			}
		case '|':
			if from > 0 && word[from-1] == '|' || hasWebScheme(word[to+1:]) {
				return from, to
			}
		case ',', ';':
			if hasWebScheme(word[to+1:]) || !strings.ContainsAny(word[colon+3:to], "/?#") && !strings.Contains(word[to:min(len(word), to+256)], "@") {
				return from, to
			}
		}
	}
	return from, to
}

func trimPunctuation(url string) string { return strings.TrimRight(url, `.,;:!?'*\`) }

// findBareLinks reports what starts with a host under a real top-level domain, and is no e-mail address. An IP address,
// or what could be a file's name, is doubtful without a path or "www.".
func findBareLinks(word string, found func(offset int, url string, doubtful bool)) {
	const separators = ",;()[]{}='*|"
	for at := 0; at < len(word); {
		candidate := word[at:]
		if end := strings.IndexAny(candidate, separators+"/?#"); end >= 0 && strings.IndexByte(separators, candidate[end]) >= 0 {
			candidate = candidate[:end]
		} else if end = strings.IndexAny(candidate, ",;)]}'|"); end >= 0 {
			candidate = candidate[:end]
		}
		start := at
		at += len(candidate) + 1
		candidate = trimPunctuation(candidate)
		host, hasPath := candidate, false
		if end := strings.IndexAny(candidate, "/?#"); end >= 0 {
			host, hasPath = candidate[:end], true
		}
		if label, rest, ok := strings.Cut(host, ":"); ok && !isDigits(rest) && !strings.Contains(label, ".") { // "Host:example.com"
			host, candidate, start = rest, candidate[len(label)+1:], start+len(label)+1
		}
		if !isHost(host) {
			continue
		}
		name, _, _ := strings.Cut(host, ":")
		last := strings.ToLower(name[strings.LastIndexByte(name, '.')+1:])
		doubtful := isAddress(name) || slices.Contains(fileExtensions, last)
		if doubtful || topLevelDomains()[last] || strings.HasPrefix(last, "xn--") {
			found(start, candidate, doubtful && !hasPath && !hasPrefixFold(name, "www."))
		}
	}
}
