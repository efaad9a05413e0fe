package lexical

import (
	"strings"
	"sync"
	"unsafe"
)

// absent is the published value of most columns whose part of the URL is not there.
const absent = -1

// row holds one URL's features. Each set method writes its columns whatever the URL.
type row [Count]float32

// scratch is working memory for unusual URLs: those with a comma or the host's
// name in the path, or with dozens of variables.
type scratch struct {
	path  []byte
	slots []int32
}

var scratches sync.Pool

func borrowScratch() *scratch {
	if s, ok := scratches.Get().(*scratch); ok {
		return s
	}
	return new(scratch)
}

// Extract writes the features of url, as written, to dst. Any text is accepted,
// each byte counts as one character, and every value is finite.
//
// Time is linear in the length of url. Extract does not allocate, except to grow
// a shared buffer for an unusual URL. It keeps no reference to url and is safe
// for concurrent use.
func Extract(dst *[Count]float32, url string) {
	r := (*row)(dst)
	authority, path := splitURL(url)
	host, port := splitPort(authority)
	_, arguments, found := strings.Cut(path, "?")
	if !found {
		arguments = missing
	}

	// The published tables measure the path without the host's name and, in
	// most columns, with the quotes that it would have in a CSV file.
	quoted := path
	if hasComma(path) || repeatsHost(path, host) {
		s := borrowScratch()
		defer scratches.Put(s)
		s.path = appendQuotedPath(s.path[:0], path, host)
		quoted = unsafe.String(unsafe.SliceData(s.path), len(s.path))
		if path = quoted[1 : len(quoted)-1]; !hasComma(path) {
			quoted = path
		}
	}

	r.setURL(url)
	r.setHost(host)
	r.setAuthority(authority, port)
	r.setPath(quoted)
	r.setLastTokens(quoted)
	r.setSegments(quoted)
	r.setFile(path, host)

	beforeQuery, afterPath, _ := strings.Cut(path, "?")
	n, length := pieces(beforeQuery, pathBreak)
	r[pathTokenMean] = ratio(length, n)
	r[specials] = float32(tokens(path, special) + 1)
	r.setQuery(afterPath)

	argumentsSize := r.setField(arguments, argumentsLength, ldlArguments, dldArguments)
	r[pathToURL], r[argumentsToURL] = ratio(len(quoted), len(url)), ratio(argumentsSize, len(url))
	r[pathToHost], r[argumentsToHost] = ratio(len(quoted), len(host)), ratio(argumentsSize, len(host))
	r[hostToURL], r[argumentsToPath] = ratio(len(host), len(url)), ratio(argumentsSize, len(quoted))
}

func (r *row) setURL(url string) {
	r[urlLength] = float32(len(url))
	r[dots] = float32(strings.Count(url, "."))
	r[sensitiveWords] = float32(sensitiveTokens(url))
	r[digitsURL], r[lettersURL] = r.setMix(url, rateURL, symbolsURL, entropyURL)
	r.setAlternations(url, ldlURL, dldURL)
}

func (r *row) setHost(host string) {
	labels, length := pieces(host, dot)
	r[hostLength] = float32(len(host))
	r[hostTokens], r[topLevel] = float32(labels), float32(labels)
	r[hostTokenMean] = ratio(length, labels)
	r[hostTokenMax] = float32(longestToken(host, dot))
	r[wordHost] = float32(longestWord(host))
	r[delimitersHost] = float32(strings.Count(host, "-"))
	r[digitsHost], r[lettersHost] = r.setMix(host, rateHost, symbolsHost, entropyHost)
	r.setAlternations(host, ldlHost, dldHost)
	r[hostIsAddress] = absent // its only published value
}

func (r *row) setAuthority(authority, port string) {
	runs := longestToken(authority, digit|other) + longestToken(authority, letter|other) +
		longestToken(authority, letter|digit)
	r[continuity] = ratio(runs, len(authority))
	switch port {
	case "":
		r[portEighty] = absent
	case "80":
		r[portEighty] = 1
	default:
		r[portEighty] = 0
	}
}

func (r *row) setPath(path string) {
	n, _ := pieces(path, pathBreak)
	r[pathLength], r[subdirectoryLength] = float32(len(path)), float32(len(path))
	r[pathTokens] = float32(n)
	r[pathTokenMax] = float32(longestToken(path, nameBreak))
	inVowels, inACE := count(path, vowel, ace)
	r[vowels], r[aceLetters] = float32(inVowels), float32(inACE)
	r[delimitersPath] = float32(max(0, gaps(path, delimiter)))
	r.setAlternations(path, ldlPath, dldPath)
}

// setLastTokens sets the columns that take the path's last token for the
// extension, the one before for the file name and the rest for the directory.
func (r *row) setLastTokens(path string) {
	rest, extension := cutLastToken(path, nameBreak)
	directory, file := cutLastToken(rest, nameBreak)
	r.setAbsent(digitsDirectory, lettersDirectory, digitsFile, lettersFile, digitsExtension, lettersExtension)
	if file != "" {
		r.setCounts(file, digitsFile, lettersFile)
		r.setCounts(extension, digitsExtension, lettersExtension)
	}
	if trimEnd(directory, nameBreak) != "" {
		r.setCounts(directory, digitsDirectory, lettersDirectory)
	}

	rest, _ = cutLastToken(path, wordBreak)
	directory, _ = cutLastToken(rest, wordBreak)
	word := absent
	if trimEnd(directory, wordBreak) != "" {
		word = longestWord(directory)
	}
	r[wordDirectory] = float32(word)
	r[wordPath] = float32(max(word, longestWord(path[len(directory):])))
}

// setSegments sets the columns that take the path's last segment for the file
// name, and what follows that segment's first dot for the extension.
func (r *row) setSegments(path string) {
	// A path that merely contains the text of a missing part counts as missing.
	if path == "/" || strings.Contains(path, missing) || strings.Contains(path, "//") {
		r.setAbsent(rateDirectory, symbolsDirectory, entropyDirectory, rateFile, symbolsFile, entropyFile,
			rateExtension, symbolsExtension, entropyExtension)
		return
	}
	path = strings.TrimSuffix(path, "/")
	start := strings.LastIndexByte(path, '/') + 1
	directory, file := path[:start], path[start:]
	_, extension, _ := strings.Cut(file, ".")
	r.setMix(directory, rateDirectory, symbolsDirectory, entropyDirectory)
	if strings.HasPrefix(directory, `"`) {
		r[symbolsDirectory]++
	}
	r.setMix(file, rateFile, symbolsFile, entropyFile)
	r.setMix(extension, rateExtension, symbolsExtension, entropyExtension)
}

// setFile sets the columns that see a file only where a short extension ends the URL.
func (r *row) setFile(path, host string) {
	name, extension := cutExtension(path)
	r.setField(name, fileLength, ldlFile, dldFile)
	r[executable] = 0
	if extension == "exe" {
		r[executable] = 1
	}
	if path == "" {
		_, extension = cutExtension(host)
	}
	r[extensionLength] = float32(len(extension))
}

// setField sets the length and alternations of a text as a CSV field, and returns the length.
func (r *row) setField(text string, lengthColumn, ldlColumn, dldColumn int) int {
	length := len(text)
	r.setAlternations(text, ldlColumn, dldColumn)
	if hasComma(text) {
		length += len(`""`)
		if len(text) > 1 { // the quote comes first, so the first letter counts
			r[ldlColumn] += float32(in(text[0], letter) & in(text[1], digit))
		}
	}
	r[lengthColumn] = float32(length)
	return length
}

// setMix sets the text's share of digits, its symbols and its entropy.
// It returns the numbers of digits and letters.
func (r *row) setMix(text string, rateColumn, symbolsColumn, entropyColumn int) (float32, float32) {
	digits, letters, entropy := mix(text)
	r[rateColumn] = ratio(digits, len(text))
	r[symbolsColumn] = float32(gaps(text, symbol))
	r[entropyColumn] = entropy
	return float32(digits), float32(letters)
}

func (r *row) setCounts(text string, digitsColumn, lettersColumn int) {
	digits, letters := count(text, digit, letter)
	r[digitsColumn], r[lettersColumn] = float32(digits), float32(letters)
}

func (r *row) setAlternations(text string, ldlColumn, dldColumn int) {
	ldl, dld := alternations(text)
	r[ldlColumn], r[dldColumn] = float32(ldl), float32(dld)
}

func (r *row) setAbsent(columns ...int) {
	for _, column := range columns {
		r[column] = absent
	}
}
