package detect

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/explain"
)

// A Reason is one ground for a verdict, in words.
type Reason struct {
	Text string `json:"text"`
	// Weight is 1 for what decided over the model's head. For a part of the URL it is how far the score falls without that
	// part or, if the model takes the URL for benign, how far it rises.
	Weight float64 `json:"weight"`
}

// An Explanation is a Result with its Rule, the model's Score whatever decided, and the reasons.
type Explanation struct {
	Result
	// Note is that of the correction that decided, if one did.
	Note Note
	// Reasons has the weightiest first. It is empty only when the verdict is Error.
	Reasons []Reason
}

// Explain says why a result of Check, or with hostOnly of CheckHost, is as it is. It scores the URL once for each of
// its parts, so it takes some tens of times as long as a new URL does. It learns nothing.
func (d *Detector) Explain(result Result, hostOnly bool) Explanation {
	e := Explanation{Result: result}
	key, err := canon.Key(result.URL)
	if err != nil || result.Verdict == Error {
		return e
	}
	s, corrections := d.setup.Load(), d.corrections.Load()
	decision, _ := s.decider.Decide(&export.Request{ // it fails only where the verdict is Error
		URL: result.URL, Key: key, HostOnly: hostOnly, NameRule: true, Corrections: corrections.table,
	})
	if decision.Key == "" { // the model was not to be asked
		if target, err := s.bundle.Rules().Key(cmp.Or(decision.Target, result.URL)); err == nil {
			key = target
		}
		if decision.Key = key; hostOnly {
			decision.Key = canon.Host(key) + "/"
		}
	}
	model := func(scores []float64, keys []string) { _ = s.bundle.Classifier().ScoreKeys(scores, keys) } // as in askModel

	e.Rule = decision.Rule
	if e.Rule != nil && e.Rule.List == export.CorrectionsList {
		if i := slices.IndexFunc(corrections.sorted, func(c Correction) bool { return c.Entry.String() == e.Rule.Entry }); i >= 0 {
			e.Note = corrections.notes[corrections.sorted[i]]
		}
	}
	if ground := e.describeRule(decision.Imitation); ground != "" {
		var score [1]float64
		model(score[:], []string{decision.Key})
		e.Score, e.Reasons = score[0], []Reason{{ground, 1}}
		return e
	}
	// A URL that only a high threshold lets pass is still best explained by what raises its score.
	score, parts := explain.Reasons(model, decision.Key, canon.Site(decision.Key), min(s.threshold, 0.5))
	e.Score = score
	switch blocks := score >= s.threshold; {
	case blocks && e.Verdict == Allow:
		e.Reasons = []Reason{{"the benign filter overrules the model: a popular home page, a URL from training, or a false hit", 1}}
	case !blocks && e.Verdict == Block:
		e.Reasons = []Reason{{"the malicious filter overrules the model: a URL from training, or a false hit", 1}}
	}
	for _, part := range parts {
		e.Reasons = append(e.Reasons, Reason(part))
	}
	return e
}

var imitations = map[lookalike.Kind]string{
	lookalike.Substring:   "has the name of %s inside a word",
	lookalike.Token:       "has the name of %s as one of its words",
	lookalike.Typo:        "is a typo of %s",
	lookalike.OtherSuffix: "has the name of %s under another ending",
	lookalike.Embedded:    "holds all of %s, but belongs to another site",
	lookalike.Homoglyph:   "passes for %s, with characters that look alike",
}

// describeRule puts in words what decided before the filters, or returns "".
func (e Explanation) describeRule(imitation lookalike.Match) string {
	switch {
	case e.Rule != nil && e.Rule.List == export.CorrectionsList:
		text := fmt.Sprintf("the correction \"%s %s\"", e.Verdict, e.Rule.Entry)
		if !e.Note.Date.IsZero() {
			text += " of " + e.Note.Date.Format(time.DateOnly)
		}
		if e.Note.Text != "" {
			text += ": " + e.Note.Text
		}
		return text
	case e.Rule != nil:
		return fmt.Sprintf("the entry \"%s\" of the list %s", e.Rule.Entry, e.Rule.List)
	case imitation.Kind != lookalike.None:
		return "the host " + fmt.Sprintf(imitations[imitation.Kind], "the protected domain "+imitation.Domain)
	}
	return ""
}

// MarshalJSON returns what AppendJSON writes.
func (e Explanation) MarshalJSON() ([]byte, error) { return e.AppendJSON(nil), nil }

// AppendJSON appends what [Result.AppendJSON] does, with the score and the reasons, and in the rule a correction's note
// and date.
func (e Explanation) AppendJSON(dst []byte) []byte {
	result := e.Result
	if e.Reasons == nil {
		return result.AppendJSON(dst)
	}
	result.Rule = nil
	dst = result.AppendJSON(dst)
	dst = dst[:len(dst)-1]
	if e.Source != export.Model {
		dst = strconv.AppendFloat(append(dst, `,"score":`...), e.Score, 'g', -1, 64)
	}
	if e.Rule != nil {
		dst = appendRule(dst, e.Rule, e.Note)
	}
	separator := `,"reasons":[`
	for _, reason := range e.Reasons {
		dst = appendString(append(append(dst, separator...), `{"text":`...), reason.Text)
		dst = append(strconv.AppendFloat(append(dst, `,"weight":`...), reason.Weight, 'g', 4, 64), '}')
		separator = ","
	}
	return append(dst, "]}"...)
}

func appendRule(dst []byte, rule *export.Rule, note Note) []byte {
	dst = appendString(append(dst, `,"rule":{"list":`...), rule.List)
	dst = appendString(append(dst, `,"entry":`...), rule.Entry)
	if note.Text != "" {
		dst = appendString(append(dst, `,"note":`...), note.Text)
	}
	if !note.Date.IsZero() {
		dst = appendString(append(dst, `,"date":`...), note.Date.Format(time.RFC3339))
	}
	return append(dst, '}')
}
