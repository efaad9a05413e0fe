package lexical

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// This file states the rules of docs/features.md a second time, slowly and in
// the manner of the Java that the published values suggest. It takes ASCII only.

var (
	schemePattern = regexp.MustCompile(`^[^/?#]*://`)
	urlPattern    = regexp.MustCompile(`(?s)^(?:[^/?#]*@)?([^/?#]*)(.*)$`)
	portPattern   = regexp.MustCompile(`:([^:\]]*)$`)
	filePattern   = regexp.MustCompile(`([^/]*)\.([^/.]{1,5})$`)
	digitPattern  = regexp.MustCompile(`[0-9]+`)
	letterPattern = regexp.MustCompile(`[a-zA-Z]+`)
	otherPattern  = regexp.MustCompile(`[^a-zA-Z0-9]+`)
	ldlPattern    = regexp.MustCompile(`[a-zA-Z][0-9]`)
	dldPattern    = regexp.MustCompile(`^[0-9][a-zA-Z][0-9]`)
	pathCuts      = regexp.MustCompile(`[/.?=\-_]`)
	symbolCuts    = regexp.MustCompile(`[./:?=,;()+&]+`)
	delimiterCuts = regexp.MustCompile(`[-_.]+`)
	queryCuts     = regexp.MustCompile(`[=&]+`)
	dotCuts       = regexp.MustCompile(`\.`)
	equalsCuts    = regexp.MustCompile(`=`)
)

func javaSplit(text string, cuts *regexp.Regexp) []string {
	parts := cuts.Split(text, -1)
	for text != "" && len(parts) > 0 && parts[len(parts)-1] == "" {
		parts = parts[:len(parts)-1]
	}
	return parts
}

func tokenize(text, breaks string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(breaks, c) })
}

func csvField(text string) string {
	if strings.Contains(text, ",") {
		return `"` + text + `"`
	}
	return text
}

func sumOf(texts []string) int { return len(strings.Join(texts, "")) }

func maxOf(texts []string) (n int) {
	for _, text := range texts {
		n = max(n, len(text))
	}
	return n
}

func maxWordOf(texts []string) int {
	return maxOf(slices.DeleteFunc(slices.Clone(texts), digitPattern.MatchString))
}

type reference [Count]float64

func (r *reference) set(value int, columns ...int) {
	for _, column := range columns {
		r[column] = float64(value)
	}
}

func (r *reference) divide(column, a, b int) {
	if b != 0 {
		r[column] = float64(a) / float64(b)
	}
}

// counts sets the digits and letters of the part-th of the six parts.
func (r *reference) counts(part int, texts ...string) {
	text := strings.Join(texts, "")
	r.set(sumOf(digitPattern.FindAllString(text, -1)), digitsURL+part)
	r.set(sumOf(letterPattern.FindAllString(text, -1)), lettersURL+part)
}

func (r *reference) mix(part int, text string) {
	r.divide(rateURL+part, sumOf(digitPattern.FindAllString(text, -1)), len(text))
	r.set(len(javaSplit(text, symbolCuts))-1, symbolsURL+part)
	for c := range rune(128) {
		if p := float64(strings.Count(text, string(c))) / float64(len(text)); p > 0 && p < 1 {
			r[entropyURL+part] -= p * math.Log(p) / math.Log(float64(len(text)))
		}
	}
}

func (r *reference) noMix(parts ...int) {
	for _, part := range parts {
		r.set(-1, rateURL+part, symbolsURL+part, entropyURL+part)
	}
}

func referenceFeatures(url string) (r reference) {
	parts := urlPattern.FindStringSubmatch(schemePattern.ReplaceAllString(url, ""))
	authority, host, bare := parts[1], portPattern.ReplaceAllString(parts[1], ""), parts[2]
	_, arguments, found := strings.Cut(bare, "?")
	if arguments = csvField(arguments); !found {
		arguments = "-1"
	}
	if len(host) <= 255 {
		bare = strings.ReplaceAll(bare, host, "")
	}
	path := csvField(bare)
	name, extension := "-1", "-1"
	if m := filePattern.FindStringSubmatch(bare); m != nil {
		name, extension = csvField(m[1]), strings.Split(m[2], "?")[0]
	}
	if extension == "exe" {
		r[executable] = 1
	}
	if m := filePattern.FindStringSubmatch(host); m != nil && bare == "" {
		extension = m[2]
	}

	for i, text := range []string{url, host, path, name, arguments} {
		r.set(len(ldlPattern.FindAllString(text[min(1, len(text)):], -1)), ldlURL+i)
		for start := range len(text) {
			r[dldURL+i] += float64(len(dldPattern.FindString(text[start:])) / 3)
		}
	}
	for i, text := range []string{url, host, path, path, name, extension, arguments} {
		r.set(len(text), urlLength+i)
	}
	for i, pair := range [][2]string{{path, url}, {arguments, url}, {arguments, host}, {host, url}, {path, host}, {arguments, path}} {
		r.divide(pathToURL+i, len(pair[0]), len(pair[1]))
	}
	for i, text := range []string{url, host} {
		r.counts(i, text)
		r.mix(i, text)
	}
	r.set(strings.Count(url, "."), dots)
	for _, token := range tokenize(digitPattern.ReplaceAllString(url, ""), "/.?=&;") {
		if strings.Contains(sensitiveText, token) {
			r[sensitiveWords]++
		}
	}
	r.host(host, authority)
	r.path(path, bare)
	r.query(bare)
	return r
}

const wordBreaks = "/.?=-_&~@!#,: "

func (r *reference) host(host, authority string) {
	labels := javaSplit(host, dotCuts)
	r.set(len(labels), hostTokens, topLevel)
	r.divide(hostTokenMean, sumOf(labels), len(labels))
	r.set(maxOf(labels), hostTokenMax)
	r.set(maxWordOf(tokenize(host, wordBreaks)), wordHost)
	r.set(strings.Count(host, "-"), delimitersHost)
	runs := 0
	for _, pattern := range []*regexp.Regexp{letterPattern, digitPattern, otherPattern} {
		runs += maxOf(pattern.FindAllString(authority, -1))
	}
	r.divide(continuity, runs, len(authority))
	r.set(-1, hostIsAddress)
	r.set(map[string]int{"": -1, ":": -1, ":80": 1}[authority[len(host):]], portEighty)
}

func (r *reference) path(path, bare string) {
	r.set(len(javaSplit(path, pathCuts)), pathTokens)
	beforeQuery := javaSplit(strings.Split(bare, "?")[0], pathCuts)
	r.divide(pathTokenMean, sumOf(beforeQuery), len(beforeQuery))
	r.set(len(path)-sumOf(tokenize(path, "aeiouAEIOU")), vowels)
	r.set(len(path)-sumOf(tokenize(path, "aceACE")), aceLetters)
	r.set(len(tokenize(bare, "/@#!"))+1, specials)
	r.set(max(0, len(javaSplit(path, delimiterCuts))-1), delimitersPath)

	r.set(-1, wordDirectory, digitsDirectory, digitsFile, digitsExtension, lettersDirectory, lettersFile, lettersExtension)
	words, names := tokenize(path, wordBreaks), tokenize(path, "/.")
	r.set(maxWordOf(words), wordPath)
	r.set(maxOf(names), pathTokenMax)
	if len(words) > 2 {
		r.set(maxWordOf(words[:len(words)-2]), wordDirectory)
	}
	if len(names) > 2 {
		r.counts(2, names[:len(names)-2]...)
	}
	if len(names) > 1 {
		r.counts(3, names[len(names)-2])
		r.counts(4, names[len(names)-1])
	}

	if path == "/" || strings.Contains(path, "-1") || strings.Contains(path, "//") {
		r.noMix(2, 3, 4)
		return
	}
	path = strings.TrimRight(path, "/")
	cut := strings.LastIndex(path, "/") + 1
	_, extension, _ := strings.Cut(path[cut:], ".")
	for i, text := range []string{path[:cut], path[cut:], extension} {
		r.mix(2+i, text)
	}
	if cut > 0 && path[0] == '"' {
		r[symbolsDirectory]++
	}
}

func (r *reference) query(bare string) {
	if _, after, _ := strings.Cut(bare, "?"); after == "" {
		r.set(-1, longestValue, digitsQuery, lettersQuery, wordArguments, delimitersQuery)
		r.noMix(5)
		return
	}
	query := strings.Split(bare, "?")[1]
	if r.mix(5, query); strings.Contains(query, "-1") {
		r.noMix(5)
	}
	r.set(len(javaSplit(query, queryCuts))-1, delimitersQuery)
	byName := map[string]string{}
	for variable := range strings.SplitSeq(query, "&") {
		if parts := javaSplit(variable, equalsCuts); len(parts) > 1 {
			byName[parts[0]] = parts[1]
		}
	}
	var values []string
	for _, value := range byName {
		values = append(values, value)
	}
	r.set(len(values), variables)
	r.set(sumOf(values), queryLength)
	r.set(maxOf(values), longestValue)
	r.set(maxWordOf(values), wordArguments)
	r.counts(5, values...)
}
