package traffic

import (
	"bytes"
	"encoding/base64"
	"io"
	"sort"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"
)

// A mailBody is the decoded text of one part of a message, and where in the file each piece of it stood.
type mailBody struct {
	mediaType, encoding string
	joinsLines          bool // format=flowed with delsp=yes: a space at the end of a line only says that it goes on

	text    bytes.Buffer
	decoder io.Writer // from the part's character set into text
	starts  []position
	carry   []byte // base64 that does not yet fill a group
}

func newMailBody(mediaType, encoding string, parameters map[string]string) *mailBody {
	b := &mailBody{mediaType: mediaType, encoding: encoding, joinsLines: strings.EqualFold(parameters["delsp"], "yes")}
	b.decoder = &b.text
	if charset, err := htmlindex.Get(parameters["charset"]); err == nil {
		// The standard's "replacement" stands for character sets that browsers refuse, and decodes to nothing.
		if name, _ := htmlindex.Name(charset); name != "utf-8" && name != "replacement" {
			b.decoder = transform.NewWriter(&b.text, charset.NewDecoder())
		}
	}
	return b
}

func (b *mailBody) add(line string, number int) {
	var piece []byte
	switch b.encoding {
	case "base64":
		piece = b.decodeBase64(line)
	case "quoted-printable":
		piece = decodeQuotedPrintable(line)
	default:
		piece = append([]byte(line), '\n')
	}
	if b.joinsLines {
		piece = bytes.TrimSuffix(piece, []byte(" \n"))
	}
	if len(piece) > 1 {
		b.starts = append(b.starts, position{b.text.Len(), number})
	}
	_, _ = b.decoder.Write(piece) // decoders replace what they cannot read
}

// decodeBase64 ignores characters outside the alphabet, as RFC 2045 asks.
func (b *mailBody) decodeBase64(line string) (piece []byte) {
	for _, c := range []byte(line) {
		if isLetter(c) || isDigit(c) || c == '+' || c == '/' {
			b.carry = append(b.carry, c)
		}
		if len(b.carry) == 4 || c == '=' {
			piece, _ = base64.RawStdEncoding.AppendDecode(piece, b.carry) // a lone character holds no byte
			b.carry = b.carry[:0]
		}
	}
	return piece
}

// decodeQuotedPrintable keeps an "=" that starts no escape.
func decodeQuotedPrintable(line string) []byte {
	line, continues := strings.CutSuffix(strings.TrimRight(line, " \t"), "=")
	piece := make([]byte, 0, len(line)+1)
	for i := 0; i < len(line); i++ {
		c := line[i]
		if c == '=' && i+2 < len(line) {
			if value, err := strconv.ParseUint(line[i+1:i+3], 16, 8); err == nil {
				c, i = byte(value), i+2
			}
		}
		piece = append(piece, c)
	}
	if continues {
		return piece
	}
	return append(piece, '\n')
}

func (b *mailBody) findLinks(found func(url string, line int)) error {
	if len(b.carry) > 0 {
		_, _ = b.decoder.Write(b.decodeBase64("="))
	}
	place := func(at position, url string) {
		next := sort.Search(len(b.starts), func(i int) bool { return b.starts[i].offset > at.offset })
		found(url, b.starts[max(next-1, 0)].line)
	}
	if strings.Contains(b.mediaType, "html") || strings.HasSuffix(b.mediaType, "+xml") {
		return findHTMLLinks(&b.text, place)
	}
	findTextLinks(b.text.String(), position{}, true, place)
	return nil
}
