package format

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Column names, folded, the likelier first.
var (
	// A column with one of labelNames is the label, whatever it holds.
	labelNames = strings.Fields("urltypeobftype label labels class classlabel classification groundtruth")
	// One with one of likelyLabelNames is, unless a better one is found.
	likelyLabelNames = strings.Fields("type urltype category status result verdict target y outcome threat tag disposition")
	// One with one of verdictNames says whether a row is malicious, not in what way.
	verdictNames = slices.Concat(labelNames, strings.Fields("verdict disposition result outcome status decision review assessment"))
	indexNames   = strings.Fields("index id idx row rowid rownumber no level0")
)

// fold leaves a name's letters and digits, in lower case.
func fold(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, width.Fold.String(name))
}

var lexicalNames = func() map[string]string {
	byFolded := map[string]string{}
	for _, name := range lexical.Names() {
		byFolded[fold(name)] = name
	}
	return byFolded
}()

// isLexical reports whether a folded name is that of a lexical feature.
func isLexical(folded string) bool { return lexicalNames[folded] != "" }

func isIndexName(folded string) bool {
	return folded == "" || strings.HasPrefix(folded, "unnamed") || slices.Contains(indexNames, folded)
}

// The categories of label words that say no more than the class.
const (
	Benign    = "benign"
	Malicious = "malicious"
)

var categories = func() map[string]string {
	byWord := map[string]string{}
	for category, words := range map[string]string{
		Benign: `benign legitimate legit good safe clean ham normal harmless trusted allow allowed allowlist whitelist
			whitelisted allowlisted safelist safelisted falsepositive falsepositives falsealarm fp truenegative knowngood nothreat cleared permitted`,
		Malicious: `malicious bad unsafe harmful evil malign malignant dangerous attack block blocked blocklist blacklist denylist
			blacklisted blocklisted denylisted truepositive knownbad compromised botnet botnetcc c2`,
		"phishing":   "phishing phish phishy",
		"malware":    "malware malwaredownload ransomware",
		"spam":       "spam",
		"defacement": "defacement defaced",
		"scam":       "scam fraud",
	} {
		for word := range strings.FieldsSeq(words) {
			byWord[word] = category
			if category != Benign {
				byWord["not"+word], byWord["non"+word] = Benign, Benign
			}
		}
	}
	return byWord
}()

// Category returns the category that a label word names, or "" for other text.
func Category(word string) string { return categories[fold(word)] }

// Asserted returns the category that a true value stands for in a column with a
// name such as "is_phishing", or "" if the name does not say.
func Asserted(column string) string { return categories[strings.TrimPrefix(fold(column), "is")] }

// looksLikeURL is stricter than canon.Key, which reads "0.5" as an address.
func looksLikeURL(text string) bool {
	row := urlRow(text)
	if text = row.URL; row.Rule.Kind != "" {
		return row.Rule.Kind == rule.Range || text[0] == '*'
	}
	if _, err := canon.Key(text); err != nil {
		return false
	}
	if hasScheme(text) {
		return true
	}
	host, _, _ := strings.Cut(text, "/")
	_, numeric := parseNumber(text, '.')
	return !numeric && (strings.Count(host, ".") == 3 || strings.ContainsAny(host, ".[") && strings.ContainsFunc(host, unicode.IsLetter))
}
