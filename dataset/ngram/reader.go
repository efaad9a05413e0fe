package ngram

import (
	"net/netip"
	"strings"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Only this many bytes of each part are spelled out, which bounds a key's cost.
const (
	maxHostPart   = 48
	maxPath       = 96
	maxPathAsName = 32 // of a path, read as a name would be
	maxPieces     = 8  // labels of a subdomain, or segments of a path
)

// reader finds the features of keys.
type reader struct {
	spelling spelling
	lexicon  lexicon
	domains  domains
}

func (r *reader) read(s *features, key string) {
	host, path, _ := strings.Cut(key, "/")
	s.count = 0
	popular := r.readHost(s, host)
	s.ofHost = s.count
	r.readPath(s, path, host)
	if popular {
		s.addPopularWords(path[:min(len(path), maxPath)])
	}
}

// isAddress tells an IP address from a name, as a key writes them.
func isAddress(host string) bool {
	return strings.HasPrefix(host, "[") || strings.Trim(host, "0123456789.") == ""
}

// isLocal reports whether a host is one that no stranger can have.
func isLocal(host string) bool {
	if !isAddress(host) {
		return host == "localhost"
	}
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil && (address.IsPrivate() || address.IsLoopback() || address.IsLinkLocalUnicast())
}

// addPopular notes that a site is well established, in several features because
// they stand for all those of a name.
func (s *features) addPopular(hasSubdomain bool) {
	for i := range uint64(4) {
		if hasSubdomain {
			i += 4
		}
		s.add(kindPopular, i)
	}
}

// addPopularWords notes a text's words once more for a popular site, where
// "login" does not mean what it does elsewhere.
func (s *features) addPopularWords(text string) {
	for word, hash, rest := nextWord(text); word != ""; word, hash, rest = nextWord(rest) {
		if len(word) >= minWord {
			for i := range uint64(4) {
				s.add(kindPopularWord, hash<<2|i)
			}
		}
	}
}

// readHost reports whether the host counts as a popular site's.
func (r *reader) readHost(s *features, host string) (popular bool) {
	s.add(kindBias, 0)
	if isLocal(host) {
		// No list has these, and they must not inherit the guilt of public addresses.
		s.addPopular(false)
		return true
	}
	if isAddress(host) {
		// The digits say nothing that lasts, so this one feature has to weigh as much as a name.
		for i := range uint64(8) {
			s.add(kindAddress, i)
		}
		return false
	}
	suffix, platform := r.domains.suffix(host)
	owned := strings.TrimSuffix(strings.TrimSuffix(host, suffix), ".")
	nameStart := strings.LastIndexByte(owned, '.') + 1
	subdomain, name, site := owned[:max(nameStart-1, 0)], owned[nameStart:], host[nameStart:]

	suffixHash := xxh3.HashString(suffix)
	context := suffixHash
	if popular = r.domains[domainHash(site)]&rolePopular != 0; popular {
		context = 0
		s.addPopular(subdomain != "")
		s.addPopularWords(subdomain[:min(len(subdomain), maxHostPart)])
		s.add(kindPopularSite, xxh3.HashString(site))
	} else {
		s.add(kindSuffix, suffixHash)
		s.add(kindTopLevel, xxh3.HashString(suffix[strings.LastIndexByte(suffix, '.')+1:]))
		if platform {
			s.add(kindPlatform, 0)
			s.addGrams(kindTenantGram, name[:min(len(name), maxHostPart)])
		}
		r.readHostPart(s, kindName, name, suffixHash)
	}
	if subdomain == "" {
		return popular
	}
	r.readHostPart(s, kindSubdomain, subdomain, context)
	s.add(kindDepth, logBin(strings.Count(subdomain, ".")))
	s.add(kindSuffixOfSubdomain, suffixHash)
	for i := 0; i < maxPieces && subdomain != ""; i++ {
		var label string
		label, subdomain, _ = strings.Cut(subdomain, ".")
		s.add(kindLabel, xxh3.HashString(label))
	}
	return popular
}

// readHostPart notes the features of a site's name or of its subdomain. The
// context is the hash of the suffix, or zero on a popular site.
func (r *reader) readHostPart(s *features, part kind, text string, context uint64) {
	s.add(part+partLength, logBin(len(text)))
	text = text[:min(len(text), maxHostPart)]
	s.addGrams(kindGram, text)
	r.lexicon.addWords(s, part, text, context)
	digits := 0
	for i := range len(text) {
		if classes[text[i]] == '0' {
			digits++
		}
	}
	s.add(part+partDigits, logBin(digits))
	s.add(part+partHyphens, logBin(strings.Count(text, "-")))
	s.add(part+partShape, shape(text, 6))

	surprise, length := r.spelling.surprise(text), len(text)+1
	const usual = 4 * perBit // of a character in a name
	s.add(part+partSurprise, uint64(3*surprise/length/perBit))
	s.add(part+partSurpriseByLength, uint64(2*surprise/length/perBit)<<8|logBin(len(text))/3)
	s.add(part+partTotalSurprise, uint64(max((surprise-usual*length+50*perBit)/(5*perBit), 0)))
	for word, hash, rest := nextWord(text); word != ""; word, hash, rest = nextWord(rest) {
		s.add(kindHostWord, hash)
	}
}

func (r *reader) readPath(s *features, whole, host string) {
	s.add(kindPathLength, logBin(len(whole)))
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
	s.add(kindPathDepth, logBin(strings.Count(path, "/")))
	if hasQuery {
		s.add(kindQuery, shape(query, 4))
	}

	var buffer [maxPath]byte
	text := unsafe.String(&buffer[0], shortenPath(&buffer, whole))
	s.addGrams(kindPathGram, text)
	s.addGrams(kindGram, text[:min(len(text), maxPathAsName)])
	s.add(kindPathShape, shape(text, 4))
	s.add(kindPathShape, ^shape(text, 8))
	var hostWords uint64
	for word, hash, rest := nextWord(text); word != ""; word, hash, rest = nextWord(rest) {
		s.add(kindPathWord, hash)
		if len(word) > 3 {
			s.add(kindPathSurprise, uint64(3*r.spelling.surprise(word)/(len(word)+1)/(2*perBit))<<8|logBin(len(word))/3)
			if hostWords < 2 && containsWord(host, word) {
				hostWords++
			}
		}
	}
	s.add(kindHostWordInPath, hostWords)
	s.add(kindHostWordInPath, ^hostWords)
	path, _, _ = strings.Cut(text, "?")
	s.add(kindWordSeparators, logBin(strings.Count(path, "-")+strings.Count(path, "_")))
	for i, more := 0, true; i < maxPieces && more; i++ {
		var segment string
		segment, path, more = strings.Cut(path, "/")
		s.add(kindSegment, shape(segment, 5)<<8|logBin(len(segment))/2)
	}
}

// containsWord reports whether a word, in any letter case, is part of a host.
func containsWord(host, word string) bool {
	var buffer [maxPath]byte
	for i := range len(word) {
		buffer[i] = folded[word[i]]
	}
	return strings.Contains(host, unsafe.String(&buffer[0], len(word)))
}

// shortenPath copies the start of a path and returns the bytes written. A run of
// escaped non-ASCII bytes becomes one byte, so that a word in another script
// does not look like a random token.
func shortenPath(dst *[maxPath]byte, path string) (n int) {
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
