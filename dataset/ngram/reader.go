package ngram

import (
	"strings"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Only this many bytes of each part are spelled out, which bounds a key's cost.
const (
	maxHostPart = 48
	maxPath     = 96
	maxPieces   = 8 // labels of a subdomain, or segments of a path
)

// reader finds the signs of keys.
type reader struct {
	spelling spelling
	domains  domains
}

func (r *reader) read(s *signs, key string) {
	host, path, _ := strings.Cut(key, "/")
	s.count = 0
	r.readHost(s, host)
	s.ofHost = s.count
	r.readPath(s, path)
}

// isAddress tells an IP address from a name, as a key writes them.
func isAddress(host string) bool {
	return strings.HasPrefix(host, "[") || strings.Trim(host, "0123456789.") == ""
}

func (r *reader) readHost(s *signs, host string) {
	s.add(kindBias, 0)
	if isAddress(host) {
		// The digits say nothing that lasts, so this one sign has to weigh as much as a name.
		for i := range uint64(8) {
			s.add(kindAddress, i)
		}
		return
	}
	suffix, platform := r.domains.suffix(host)
	owned := strings.TrimSuffix(strings.TrimSuffix(host, suffix), ".")
	nameStart := strings.LastIndexByte(owned, '.') + 1
	subdomain, name, site := owned[:max(nameStart-1, 0)], owned[nameStart:], host[nameStart:]

	suffixHash := xxh3.HashString(suffix)
	if r.domains[domainHash(site)]&rolePopular != 0 {
		for i := range uint64(4) {
			s.add(kindPopular, i<<1|uint64(min(len(subdomain), 1)))
		}
		s.add(kindPopularSite, xxh3.HashString(site))
	} else {
		s.add(kindSuffix, suffixHash)
		s.add(kindTopLevel, xxh3.HashString(suffix[strings.LastIndexByte(suffix, '.')+1:]))
		if platform {
			s.add(kindPlatform, 0)
		}
		r.readHostPart(s, kindName, name)
	}
	if subdomain == "" {
		return
	}
	r.readHostPart(s, kindSubdomain, subdomain)
	s.add(kindDepth, band(strings.Count(subdomain, ".")))
	s.add(kindSuffixOfSubdomain, suffixHash)
	for i := 0; i < maxPieces && subdomain != ""; i++ {
		var label string
		label, subdomain, _ = strings.Cut(subdomain, ".")
		s.add(kindLabel, xxh3.HashString(label))
	}
}

// readHostPart notes the signs of a site's name or of its subdomain.
func (r *reader) readHostPart(s *signs, first kind, text string) {
	s.add(first, band(len(text)))
	text = text[:min(len(text), maxHostPart)]
	s.addGrams(first+1, text)
	digits := 0
	for i := range len(text) {
		if classes[text[i]] == '0' {
			digits++
		}
	}
	s.add(first+2, band(digits))
	s.add(first+3, band(strings.Count(text, "-")))
	s.add(first+4, shape(text, 6))

	surprise, length := r.spelling.surprise(text), len(text)+1
	const usual = 4 * perBit // of a character in a name
	s.add(first+5, uint64(3*surprise/length/perBit))
	s.add(first+6, uint64(2*surprise/length/perBit)<<8|band(len(text))/3)
	s.add(first+7, uint64(max((surprise-usual*length+50*perBit)/(5*perBit), 0)))
	for word, hash, rest := nextWord(text); word != ""; word, hash, rest = nextWord(rest) {
		s.add(kindHostWord, hash)
	}
}

func (r *reader) readPath(s *signs, whole string) {
	s.add(kindPathLength, band(len(whole)))
	if whole == "" {
		return
	}
	path, query, hasQuery := strings.Cut(whole, "?")
	file, extension := path[strings.LastIndexByte(path, '/')+1:], ""
	if dot := strings.LastIndexByte(file, '.'); dot >= 0 {
		extension = file[dot:]
	}
	_, extensionHash, _ := nextWord(extension)
	s.add(kindExtension, extensionHash)
	s.add(kindPathDepth, band(strings.Count(path, "/")))
	if hasQuery {
		s.add(kindQuery, shape(query, 4))
	}

	var buffer [maxPath]byte
	text := unsafe.String(&buffer[0], abridge(&buffer, whole))
	s.addGrams(kindPathGram, text)
	s.add(kindPathShape, shape(text, 4))
	s.add(kindPathShape, ^shape(text, 8))
	for word, hash, rest := nextWord(text); word != ""; word, hash, rest = nextWord(rest) {
		s.add(kindPathWord, hash)
		if len(word) > 3 {
			s.add(kindPathSurprise, uint64(3*r.spelling.surprise(word)/(len(word)+1)/(2*perBit))<<8|band(len(word))/3)
		}
	}
	path, _, _ = strings.Cut(text, "?")
	s.add(kindJoiners, band(strings.Count(path, "-")+strings.Count(path, "_")))
	for i, more := 0, true; i < maxPieces && more; i++ {
		var segment string
		segment, path, more = strings.Cut(path, "/")
		s.add(kindSegment, shape(segment, 5)<<8|band(len(segment))/2)
	}
}

// abridge copies the start of a path and returns the bytes written. A run of
// escaped non-ASCII bytes becomes one byte, so that a word in another script
// does not look like a random token.
func abridge(dst *[maxPath]byte, path string) (n int) {
	const foreign = 0x80
	for i := 0; i < len(path) && n < len(dst); i++ {
		c := path[i]
		if c == '%' && i+2 < len(path) && path[i+1] >= '8' {
			c = foreign
			i += 2
		}
		if c != foreign || n == 0 || dst[n-1] != foreign {
			dst[n] = c
			n++
		}
	}
	return n
}
