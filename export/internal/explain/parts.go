package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
)

// maxPieces is how many labels, segments, parameters or words of one kind are tried one by one.
const maxPieces = 12

// plainNames stand in for a site's name. They are made up, so that a model knows none of them, and several, so that no
// one name's letters decide.
var plainNames = []string{"maplegrovebooks", "annaweberstudio", "riversidepottery"}

// A part is a span of a key, and the keys that lack it.
type part struct {
	from, to int
	// name and change complete the sentence "NAME: CHANGE the score is 0.12".
	name, change string
	without      []string
}

type cutter struct {
	key   string
	parts []part
}

// partsOf returns the parts of a key whose registrable domain is site.
func partsOf(key, site string) []part {
	c := &cutter{key: key}
	host := canon.Host(key)
	c.cutHost(host, site)
	path, query, hasQuery := strings.Cut(key[len(host)+1:], "?")
	if start := len(host) + 1; path != "" {
		c.remove(start, start+len(path), "the path "+quote("/"+path))
		c.cutPieces(start, path, "/", func(start int, segment string) {
			c.cutPieces(start, segment, "-_.", nil, "%s in the path")
		}, "%s in the path")
	}
	if start := len(key) - len(query); hasQuery {
		c.remove(start-1, len(key), "the query "+quote("?"+query))
		c.cutPieces(start, query, "&", nil, "the parameter %s")
	}
	return c.parts
}

func (c *cutter) cutHost(host, site string) {
	name, suffix, hasSuffix := strings.Cut(site, ".")
	if !hasSuffix || host[0] == '[' || strings.Trim(host, "0123456789.") == "" || !strings.HasSuffix(host, site) {
		c.replace(0, len(host), "the host "+quote(host), "under an ordinary domain", ".com")
		return
	}
	start := len(host) - len(site)
	if start > 0 {
		c.remove(0, start, "the subdomain "+quote(host[:start-1]))
		c.cutPieces(0, host[:start-1], ".-", nil, "%s in the subdomain")
	}
	c.replace(start, start+len(name), "the name "+quote(name), "with an ordinary name", "")
	if !strings.HasPrefix(name, "xn--") {
		c.cutPieces(start, name, "-", nil, "%s in the domain's name")
	}
	if suffix != "com" {
		what, from := "the ending "+quote("."+suffix), len(host)-len(suffix)
		if _, platform := canon.Suffix(host); platform {
			what = "the shared host " + quote(suffix)
		}
		c.parts = append(c.parts, part{from, len(host), what, "under .com", []string{c.key[:from] + "com" + c.key[len(host):]}})
	}
}

// cutPieces adds each piece between separators of the text at start, if there are several, and gives every piece to inner.
func (c *cutter) cutPieces(start int, text, separators string, inner func(start int, piece string), format string) {
	several := strings.ContainsAny(strings.Trim(text, separators), separators)
	for at, count := 0, 0; at < len(text) && count < maxPieces; count++ {
		end := len(text)
		if i := strings.IndexAny(text[at:], separators); i >= 0 {
			end = at + i
		}
		if piece := text[at:end]; piece != "" {
			switch name := fmt.Sprintf(format, quote(piece)); {
			case !several:
			case at == 0: // a separator goes with the piece
				c.remove(start, start+end+1, name)
			default:
				c.remove(start+at-1, start+end, name)
			}
			if inner != nil {
				inner(start+at, piece)
			}
		}
		at = end + 1
	}
}

func (c *cutter) remove(from, to int, name string) {
	without := []string{c.key[:from] + c.key[to:]}
	if !slices.ContainsFunc(c.parts, func(p part) bool { return slices.Equal(p.without, without) }) {
		c.parts = append(c.parts, part{from, to, name, "without it", without})
	}
}

func (c *cutter) replace(from, to int, name, change, ending string) {
	p := part{from: from, to: to, name: name, change: change}
	for _, plain := range plainNames {
		p.without = append(p.without, c.key[:from]+plain+ending+c.key[to:])
	}
	c.parts = append(c.parts, p)
}

// quote shows a piece of a key, which is printable ASCII.
func quote(text string) string {
	if len(text) > 60 {
		text = text[:57] + "..."
	}
	return `"` + text + `"`
}
