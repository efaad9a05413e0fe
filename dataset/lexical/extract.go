package lexical

import (
	"math"
	"strings"
)

// Extract writes the features of url, as written, to dst.
func Extract(dst *[Count]float32, url string) {
	rest := url
	if _, after, ok := strings.Cut(url, "://"); ok {
		rest = after
	}
	host, path := rest, ""
	if i := strings.IndexByte(rest, '/'); i >= 0 {
		host, path = rest[:i], rest[i:]
	}
	bare, query, hasQuery := strings.Cut(path, "?")
	slash := strings.LastIndexByte(bare, '/') + 1
	directory, file := bare[:slash], bare[slash:]
	extension := file[strings.LastIndexByte(file, '.')+1:]
	*dst = [Count]float32{}
	for i, part := range [...]string{url, host, directory, file, extension, query} {
		var counts [256]int
		var digits, letters int
		for _, c := range []byte(part) {
			counts[c]++
			if c-'0' < 10 {
				digits++
			} else if c|32-'a' < 26 {
				letters++
			}
		}
		dst[digitsURL+i], dst[lettersURL+i] = float32(digits), float32(letters)
		dst[rateURL+i], dst[symbolsURL+i] = ratio(digits, len(part)), float32(len(part)-digits-letters)
		for _, n := range &counts {
			if n > 0 && len(part) > 1 {
				p := float64(n) / float64(len(part))
				dst[entropyURL+i] -= float32(p * math.Log(p) / math.Log(float64(len(part))))
			}
		}
	}
	arguments := len(query)
	if !hasQuery {
		arguments = 2
		for _, i := range [...]int{digitsQuery, lettersQuery, rateAfterPath, symbolsAfterPath, entropyAfterPath} {
			dst[i] = -1
		}
	}
	dst[queryLength], dst[argumentsLength] = float32(len(query)), float32(arguments)
	dst[urlLength], dst[hostLength], dst[pathLength] = float32(len(url)), float32(len(host)), float32(len(path))
	dst[subdirectoryLength], dst[fileLength], dst[extensionLength] = float32(len(path)), float32(len(file)), float32(len(extension))
	dst[hostTokens] = float32(strings.Count(host, ".") + 1)
	dst[topLevel], dst[dots] = dst[hostTokens], float32(strings.Count(url, "."))
	dst[pathToURL], dst[argumentsToURL] = ratio(len(path), len(url)), ratio(arguments, len(url))
	dst[argumentsToHost], dst[hostToURL] = ratio(arguments, len(host)), ratio(len(host), len(url))
	dst[pathToHost], dst[argumentsToPath] = ratio(len(path), len(host)), ratio(arguments, len(path))
	dst[portEighty], dst[hostIsAddress] = -1, -1
}

func ratio(a, b int) float32 {
	if b == 0 {
		return 0
	}
	return float32(a) / float32(b)
}
