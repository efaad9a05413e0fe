package traffic

import (
	"errors"
	"io"
	"net/url"
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

var (
	htmlStart = regexp.MustCompile(`(?i)^\s*<(!doctype\s|!--|\?xml|[a-z][a-z0-9]*[\s>/])`)
	// A browser drops these from a URL wherever they stand.
	dropBreaks = strings.NewReplacer("\t", "", "\r", "", "\n", "")
)

func isHTML(head string) bool { return htmlStart.MatchString(head) }

func readHTML(s *source, _ string) error {
	s.pending.readAs("html")
	return findHTMLLinks(s, func(at position, url string) { s.pending.add(Link{URL: url, Line: at.line}) })
}

// A position is a place in a text.
type position struct{ offset, line int }

func (p position) after(text string) position {
	return position{p.offset + len(text), p.line + strings.Count(text, "\n")}
}

// findTextLinks reports the links in text of several lines, which starts at a position.
func findTextLinks(text string, at position, bareHosts bool, found func(position, string)) {
	for line := range strings.Lines(text) {
		findLinks(line, bareHosts, func(offset int, url string) { found(position{at.offset + offset, at.line}, url) })
		at = at.after(line)
	}
}

// A page is the state of a search through HTML.
type page struct {
	found  func(position, string)
	base   *url.URL
	inLink bool // the text of a link is what the reader is shown, and not where it leads
	inCode bool
}

// findHTMLLinks reports where a page's links, forms and resources lead, and the URLs in its other text.
func findHTMLLinks(r io.Reader, found func(position, string)) error {
	tokens := html.NewTokenizer(r)
	tokens.SetMaxBuf(maxValue)
	p := page{found: found}
	for at := (position{line: 1}); ; {
		kind := tokens.Next()
		raw := string(tokens.Raw())
		switch kind {
		case html.ErrorToken:
			findTextLinks(raw, at, false, found) // a tag that the end cut short
			if err := tokens.Err(); errors.Is(err, html.ErrBufferExceeded) {
				return errValueTooLong
			} else if !errors.Is(err, io.EOF) {
				return err
			}
			return nil
		case html.TextToken:
			if p.inCode {
				findTextLinks(raw, at, false, found)
			} else if !p.inLink {
				findTextLinks(string(tokens.Text()), at, true, found)
			}
		case html.CommentToken: // Outlook shows what conditional comments hold
			findTextLinks(raw, at, false, found)
		case html.StartTagToken, html.SelfClosingTagToken:
			p.startTag(tokens.Token(), raw, at)
		case html.EndTagToken:
			name, _ := tokens.TagName()
			p.inLink, p.inCode = p.inLink && string(name) != "a", false
		case html.DoctypeToken:
		}
		at = at.after(raw)
	}
}

func (p *page) startTag(tag html.Token, raw string, start position) {
	switch tag.Data {
	case "script", "style", "noscript", "iframe", "noframes", "noembed", "textarea", "xmp": // the tokenizer leaves these as text
		p.inCode = true
	}
	rest, at := strings.ToLower(raw), start
	for _, attribute := range tag.Attr {
		if i := strings.Index(rest, attribute.Key); i >= 0 {
			rest, at = rest[i:], at.after(rest[:i])
		}
		switch value := attribute.Val; attribute.Key {
		case "href", "xlink:href", "src", "action", "formaction", "data", "poster", "background", "cite", "ping", "originalsrc":
			p.reference(value, at)
			if attribute.Key == "href" && tag.Data == "a" {
				p.inLink = true
			} else if attribute.Key == "href" && tag.Data == "base" && p.base == nil {
				p.base, _ = url.Parse(strings.TrimSpace(value)) // without one, relative links are left out
			}
		case "itemtype", "alt", "title", "placeholder":
		default: // srcset, style, a refresh, a script
			if !strings.HasPrefix(attribute.Key, "xmlns") {
				findLinks(value, false, func(_ int, url string) { p.found(at, url) })
			}
		}
	}
}

// reference reports the URL that an attribute leads to. A relative one stays on the page's own site, unless it has a base.
func (p *page) reference(value string, at position) {
	value = dropBreaks.Replace(strings.TrimFunc(value, func(r rune) bool { return r <= ' ' }))
	if hasPrefixFold(value, "hxxp") {
		value = refang(value, ".")
	}
	switch {
	case hasWebScheme(value):
		p.found(at, value)
	case len(value) > 2 && strings.Trim(value[:2], `/\`) == "":
		p.found(at, "https://"+value[2:])
	case hasPrefixFold(value, "www."): // mail programs open it
		p.found(at, value)
	case hasPrefixFold(value, "javascript:"):
		findLinks(value, false, func(_ int, url string) { p.found(at, url) })
	case p.base != nil && value != "" && value[0] != '#':
		if target, err := p.base.Parse(value); err == nil && hasWebScheme(target.String()) {
			p.found(at, target.String())
		}
	}
}
