package dataset

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// Synthetic returns n distinct made-up URLs, half of them malicious, on names
// and addresses reserved for tests. The same seed gives the same data. Some
// URLs of each class look like the other, so no model gets them all right.
// Accuracy on this data says nothing about real URLs.
func Synthetic(n int, seed uint64) *Data {
	const source = "synthetic"
	g := generator{rand.New(rand.NewPCG(seed, 0x73796e7468))}
	data := &Data{Records: make([]Record, 0, max(n, 0))}
	seen := make(map[string]bool, max(n, 0))
	digest := sha256.New()
	// A host serves a few URLs in a row, all of one category.
	hosts := map[string]string{}
	for len(data.Records) < n {
		category := [...]string{categoryBenign, "phishing", categoryBenign, "malware", categoryBenign, "phishing"}[len(data.Records)%6]
		if hosts[category] == "" || g.chance(0.4) {
			hosts[category] = g.host(g.disguise(category, 0.1))
		}
		key := hosts[category] + g.path(g.disguise(category, 0.08))
		if seen[key] {
			continue
		}
		seen[key] = true
		fmt.Fprintf(digest, "%s,%s\n", key, category)
		data.Records = append(data.Records, Record{Key: key, Malicious: category != categoryBenign, Category: category, Source: source})
	}
	data.Files = []File{{Name: source, Format: source, SHA256: hex.EncodeToString(digest.Sum(nil)), Read: len(data.Records)}}
	return data
}

var (
	plainWords = strings.Fields(`garden river kitchen travel music history science market library recipe
		weather forest bridge school photo review winter harbor design health camera island museum coffee
		studio planet theatre bicycle journal village orchard pottery`)
	sections      = strings.Fields("news blog docs wiki articles products help events guides about")
	phishingWords = strings.Fields("login signin verify secure account update confirm billing wallet unlock support webscr")
	payloads      = strings.Fields("exe zip scr apk sh bin dll jar")
	// documentationNets are the address blocks of RFC 5737.
	documentationNets = strings.Fields("192.0.2. 198.51.100. 203.0.113.")
	reservedSuffixes  = strings.Fields(".test .example")
)

type generator struct{ random *rand.Rand }

func (g generator) chance(p float64) bool      { return g.random.Float64() < p }
func (g generator) pick(words []string) string { return words[g.random.IntN(len(words))] }
func (g generator) number(below int) string    { return strconv.Itoa(g.random.IntN(below)) }

// disguise returns the category whose looks a host or path takes.
func (g generator) disguise(category string, p float64) string {
	switch {
	case !g.chance(p):
		return category
	case category == categoryBenign:
		return "phishing"
	}
	return categoryBenign
}

func (g generator) noise(alphabet string, least, most int) string {
	text := make([]byte, least+g.random.IntN(most-least+1))
	for i := range text {
		text[i] = alphabet[g.random.IntN(len(alphabet))]
	}
	return string(text)
}

func (g generator) token(least, most int) string {
	return g.noise("abcdefghijklmnopqrstuvwxyz0123456789", least, most)
}

func (g generator) host(looks string) string {
	suffix := g.pick(reservedSuffixes)
	switch {
	case looks == categoryBenign:
		name := g.pick(plainWords)
		for range g.random.IntN(3) {
			name += g.noise("bdklmnprstv", 1, 1) + g.noise("aeiou", 1, 1)
		}
		if g.chance(0.4) {
			name += g.pick(plainWords)
		}
		return g.pick([]string{"", "", "www.", "www.", g.pick(sections) + "."}) + name + suffix
	case looks == "malware" && g.chance(0.4):
		return g.pick(documentationNets) + g.number(255)
	case looks == "malware":
		return g.token(7, 16) + suffix
	case g.chance(0.5):
		return g.pick(phishingWords) + "-" + g.pick(plainWords) + "-" + g.pick(phishingWords) + g.number(1000) + suffix
	}
	return g.pick(phishingWords) + "." + g.pick(plainWords) + "." + g.token(5, 12) + suffix
}

func (g generator) path(looks string) string {
	switch {
	case g.chance(0.06):
		return "/"
	case looks == "malware":
		return "/" + g.token(1, 8) + "/" + g.token(3, 10) + "." + g.pick(payloads)
	case looks == "phishing" && g.chance(0.5):
		return "/" + g.pick(phishingWords) + "/" + g.noise("0123456789abcdef", 8, 32) + "/" + g.pick(phishingWords) + ".php"
	case looks == "phishing":
		return "/" + g.pick(phishingWords) + ".php?id=" + g.number(1e6) + "&session=" + g.token(8, 24)
	case g.chance(0.15):
		return "/search?q=" + g.pick(plainWords) + "&page=" + g.number(20)
	}
	path := "/" + g.pick(sections) + "/"
	if g.chance(0.3) {
		path += strconv.Itoa(2000+g.random.IntN(26)) + "/"
	}
	path += g.pick(plainWords)
	for range g.random.IntN(4) {
		path += "-" + g.pick(plainWords)
	}
	return path + g.pick([]string{"", "", "/", ".html"})
}
