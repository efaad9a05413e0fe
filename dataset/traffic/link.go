package traffic

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Link is a URL or host, and where it was found. Its strings share memory with much of the file, so clone what you keep.
type Link struct {
	// URL is as written, except that defanging and the format's own escapes are undone.
	URL string
	// HostOnly says that URL is a host whose paths are unknown, as in a DNS query or a CONNECT.
	HostOnly bool
	// Line counts from 1. In e-mail it is the line of the encoded message.
	Line int
	// Client and Time are as the log has them, or empty.
	Client, Time string
}

// Timestamp returns Time in RFC 3339 if it is a Unix time or in the common log format, and otherwise as it is.
func (l Link) Timestamp() string {
	whole, fraction, _ := strings.Cut(l.Time, ".")
	if (len(whole) == 10 || len(whole) == 13 && fraction == "") && isDigits(whole+fraction) {
		seconds, _ := strconv.ParseInt(whole[:10], 10, 64)
		nanoseconds, _ := strconv.ParseInt((whole[10:] + fraction + "000000000")[:9], 10, 64)
		return time.Unix(seconds, nanoseconds).UTC().Format(time.RFC3339Nano)
	}
	if t, err := time.Parse("02/Jan/2006:15:04:05 -0700", l.Time); err == nil {
		return t.Format(time.RFC3339Nano)
	}
	return l.Time
}

// A File says how one file was read.
type File struct {
	Path string
	// Formats are those that the file's lines were read as.
	Formats []string
	// Fields names the columns or JSON fields that links came from, where the reader had to choose.
	Fields       []string
	Lines, Links int
	// Unread counts the lines that were not understood, and FirstUnread is the first. They are still searched for URLs
	// that have a scheme.
	Unread, FirstUnread int
	// Attachments counts the parts of e-mail that are not text, and so were not searched.
	Attachments int
	// Err is what ended the reading early.
	Err error
}

func (f *File) add(part *File) {
	f.Links += part.Links
	f.Attachments += part.Attachments
	if f.Unread == 0 {
		f.FirstUnread = part.FirstUnread
	}
	f.Unread += part.Unread
	for _, format := range part.Formats {
		f.Formats = appendNew(f.Formats, format)
	}
	for _, field := range part.Fields {
		f.Fields = appendNew(f.Fields, field)
	}
}

// appendNew adds a name to a set that stops growing at a size that a message can show.
func appendNew(names []string, name string) []string {
	if len(names) >= 12 || slices.Contains(names, name) {
		return names
	}
	return append(names, strings.Clone(name))
}

// A batch collects what parsers find in a stretch of a file.
type batch struct {
	links  []Link
	stats  File
	line   int    // the line being parsed
	column string // as in Scanner
}

func (b *batch) add(link Link) {
	if link.Line == 0 {
		link.Line = b.line
	}
	b.links = append(b.links, link)
	b.stats.Links++
}

// addRequest adds the target of a request to a proxy: a URL, or CONNECT's host:port. It reports whether it was either.
func (b *batch) addRequest(target, client, when string) bool {
	isURL := hasWebScheme(target)
	if !isURL && !isHost(target) {
		return false
	}
	b.add(Link{URL: target, HostOnly: !isURL, Client: client, Time: when})
	return true
}

// addQuery adds a name that was looked up, unless it is a reverse lookup or has no dot.
func (b *batch) addQuery(name, client, when string) {
	if name = strings.TrimSuffix(name, "."); strings.ContainsAny(name, ".[") && !hasSuffixFold(name, ".arpa") {
		b.add(Link{URL: name, HostOnly: true, Client: client, Time: when})
	}
}

func (b *batch) addText(text string, bareHosts bool) {
	findLinks(text, bareHosts, func(_ int, url string) { b.add(Link{URL: url}) })
}

// unread counts a line as not understood, and takes from it what is plainly a URL.
func (b *batch) unread(line string) {
	if b.stats.Unread++; b.stats.Unread == 1 {
		b.stats.FirstUnread = b.line
	}
	b.addText(line, false)
}

func (b *batch) readAs(format string) { b.stats.Formats = appendNew(b.stats.Formats, format) }
