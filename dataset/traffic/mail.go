package traffic

import (
	"cmp"
	"mime"
	"path"
	"regexp"
	"slices"
	"strings"
)

// How deep multiparts, and messages that are encoded whole, may nest. Deeper ones are searched as plain text.
const (
	maxBoundaries      = 100
	maxEncodedMessages = 3
)

var (
	headerLine = regexp.MustCompile(`^[!-9;-~]+:`)
	mboxLine   = regexp.MustCompile(`^From \S+ +\w{3},? .*\d\d:\d\d`)
	mailHeader = regexp.MustCompile(`(?i)^(from|to|subject|received|return-path|delivered-to|message-id|mime-version|content-type):`)
	// Package mime refuses a whole header for one fault, which mail programs forgive.
	headerParameter = regexp.MustCompile(`(?i);\s*([a-z]+)\s*=\s*(?:"([^"]*)"|([^;\s]*))`)
)

// isMail reports whether head opens an mbox, or is headers of which one belongs to e-mail.
func isMail(head string) bool {
	for line := range strings.Lines(strings.TrimLeft(head, "\r\n")) {
		if mboxLine.MatchString(line) || mailHeader.MatchString(line) {
			return true
		}
		if !headerLine.MatchString(line) && line[0] != ' ' && line[0] != '\t' || hasWebScheme(line) {
			break
		}
	}
	return false
}

// A mailReader walks through messages a line at a time. MIME libraries do not tell which line a link came from, and stop
// at faults that mail programs, and so the senders of phishing, pass over.
type mailReader struct {
	source     *source
	boundaries []string // of the open multiparts, the outermost first
	date       string
	depth      int // of encoded messages around this one

	inHeader   bool
	headers    []field
	body       *mailBody // nil in what is not searched
	afterBlank bool
}

func readMail(s *source, _ string) error {
	s.pending.readAs("mail")
	return (&mailReader{source: s, inHeader: true}).readAll()
}

func (m *mailReader) readAll() error {
	if err := m.source.eachLine(m.take); err != nil {
		return err
	}
	return m.endPart()
}

func (m *mailReader) take(line string) error {
	number, afterBlank := m.source.pending.line, m.afterBlank
	m.afterBlank = line == ""
	if (afterBlank || number == 1) && strings.HasPrefix(line, "From ") && mboxLine.MatchString(line) {
		err := m.endPart()
		m.boundaries, m.date, m.inHeader = nil, "", true
		return err
	}
	if name, ok := strings.CutPrefix(strings.TrimRight(line, " \t"), "--"); ok {
		for i, boundary := range slices.Backward(m.boundaries) {
			if closing := name == boundary+"--"; closing || name == boundary {
				err := m.endPart()
				if m.boundaries, m.inHeader = m.boundaries[:i+1], !closing; closing {
					m.boundaries, m.body = m.boundaries[:i], newMailBody("text/plain", "", nil)
				}
				return err
			}
		}
	}
	if m.inHeader {
		if m.takeHeader(line, number) {
			return nil
		}
		if m.endHeader(); line == "" {
			return nil
		}
	}
	if m.body == nil {
		return nil
	}
	if m.body.add(line, number); m.body.text.Len() > maxValue {
		return errValueTooLong
	}
	return nil
}

func (m *mailReader) takeHeader(line string, number int) bool {
	last := len(m.headers) - 1
	switch {
	case line == "":
		return last < 0 && len(m.boundaries) == 0
	case last >= 0 && (line[0] == ' ' || line[0] == '\t'):
		if len(m.headers[last].value) < chunkSize {
			m.headers[last].value += line
		}
	case headerLine.MatchString(line) && !hasWebScheme(line) && last < 10_000:
		name, value, _ := strings.Cut(line, ":")
		m.headers = append(m.headers, field{strings.ToLower(name), strings.TrimSpace(value), number})
	default:
		return false
	}
	return true
}

func (m *mailReader) header(name string) field {
	if i := slices.IndexFunc(m.headers, func(f field) bool { return f.name == name }); i >= 0 {
		return m.headers[i]
	}
	return field{}
}

// endHeader decides what the body under the headers is.
func (m *mailReader) endHeader() {
	m.date = cmp.Or(m.date, m.header("date").value)
	subject := m.header("subject")
	if decoded, err := new(mime.WordDecoder).DecodeHeader(subject.value); err == nil {
		subject.value = decoded
	}
	findLinks(subject.value, false, func(_ int, url string) { m.add(url, subject.line) })

	mediaType, parameters := parseContentType(m.header("content-type").value)
	_, disposition := parseContentType(m.header("content-disposition").value)
	encoding := strings.ToLower(strings.TrimSpace(m.header("content-transfer-encoding").value))
	switch strings.ToLower(path.Ext(cmp.Or(disposition["filename"], parameters["name"]))) {
	case ".html", ".htm", ".shtml", ".xhtml", ".svg":
		mediaType = "text/html"
	case ".txt", ".url", ".ics":
		mediaType = "text/plain"
	case ".eml":
		mediaType = "message/rfc822"
	}
	m.headers, m.inHeader = nil, false
	switch kind, _, _ := strings.Cut(mediaType, "/"); {
	case kind == "multipart":
		if boundary := parameters["boundary"]; boundary != "" && len(m.boundaries) < maxBoundaries {
			m.boundaries = append(m.boundaries, boundary)
		}
		m.body = newMailBody("text/plain", "", nil)
	case mediaType == "message/rfc822" && encoding != "base64" && encoding != "quoted-printable":
		m.inHeader = true
	case kind == "text", kind == "message", kind == "", strings.HasSuffix(mediaType, "+xml"):
		m.body = newMailBody(mediaType, encoding, parameters)
	default:
		m.source.pending.stats.Attachments++
	}
}

func (m *mailReader) endPart() error {
	if m.inHeader {
		m.endHeader()
	}
	body := m.body
	if m.body = nil; body == nil || len(body.starts) == 0 {
		return nil
	}
	if body.mediaType == "message/rfc822" && m.depth < maxEncodedMessages {
		return m.readEncoded(body)
	}
	return body.findLinks(m.add)
}

// readEncoded searches an attached message that was encoded whole. Its links get the attachment's first line.
func (m *mailReader) readEncoded(body *mailBody) error {
	inner := &source{text: &body.text, submit: func(parse func() *batch) {
		for _, link := range parse().links {
			m.add(link.URL, body.starts[0].line)
		}
	}}
	defer inner.flush()
	return (&mailReader{source: inner, inHeader: true, depth: m.depth + 1}).readAll()
}

func (m *mailReader) add(url string, line int) {
	if m.source.pending.add(Link{URL: url, Line: line, Time: m.date}); len(m.source.pending.links) >= 1024 {
		m.source.flush()
	}
}

func parseContentType(value string) (mediaType string, parameters map[string]string) {
	mediaType, parameters, err := mime.ParseMediaType(value)
	if err == nil {
		return mediaType, parameters
	}
	parameters = map[string]string{}
	for _, match := range slices.Backward(headerParameter.FindAllStringSubmatch(value, 20)) {
		parameters[strings.ToLower(match[1])] = match[2] + match[3]
	}
	mediaType, _, _ = strings.Cut(value, ";")
	return strings.ToLower(strings.TrimSpace(mediaType)), parameters
}
