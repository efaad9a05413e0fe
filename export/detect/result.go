package detect

import (
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/deepbf/deepbf/export"
)

// Verdict is what to do with a URL.
type Verdict string

// The verdicts. Error means that the text is no URL.
const (
	Block Verdict = "block"
	Allow Verdict = "allow"
	Error Verdict = "error"
)

// Result is the answer for one URL.
type Result struct {
	// URL is the text that was checked, as it was given.
	URL     string  `json:"url"`
	Verdict Verdict `json:"verdict"`
	// Source is what decided. It is empty when the verdict is Error.
	Source export.Source `json:"source,omitempty"`
	// Score is the probability that the model gives to the malicious class. It
	// is set only when Source is export.Model.
	Score float64 `json:"score,omitempty"`
	// Category is "benign" or the kind of attack. It is set only when Source is
	// export.Model, and the model has categories.
	Category string `json:"category,omitempty"`
	// Error gives the cause when the verdict is Error.
	Error string `json:"error,omitempty"`
	// Target is where a wrapped link leads. Unless the link is listed itself, the
	// verdict is the target's.
	Target string `json:"target,omitempty"`
	// Rule is the entry that decided. Only [Detector.Trace] and
	// [Detector.Explain] set it.
	Rule *export.Rule `json:"rule,omitempty"`
}

// MarshalJSON returns what AppendJSON writes.
func (r Result) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil), nil }

// AppendJSON appends the result as one JSON object on one line. It has a score
// exactly when the model answered. Characters that could steer a terminal or
// open an HTML tag are escaped, and bytes that are not UTF-8 become U+FFFD.
func (r Result) AppendJSON(dst []byte) []byte {
	dst = appendString(append(dst, `{"url":`...), r.URL)
	dst = appendString(append(dst, `,"verdict":`...), string(r.Verdict))
	if r.Source != "" {
		dst = appendString(append(dst, `,"source":`...), string(r.Source))
	}
	if r.Source == export.Model {
		dst = strconv.AppendFloat(append(dst, `,"score":`...), r.Score, 'g', -1, 64)
	}
	if r.Category != "" {
		dst = appendString(append(dst, `,"category":`...), r.Category)
	}
	if r.Error != "" {
		dst = appendString(append(dst, `,"error":`...), r.Error)
	}
	if r.Target != "" {
		dst = appendString(append(dst, `,"target":`...), r.Target)
	}
	if r.Rule != nil {
		dst = appendRule(dst, r.Rule, Note{})
	}
	return append(dst, '}')
}

func appendString(dst []byte, text string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r >= ' ' && r <= '~' && r != '<' && r != '>':
			dst = append(dst, byte(r))
		case r < utf8.RuneSelf || r <= 0xffff && !unicode.IsPrint(r):
			dst = append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
