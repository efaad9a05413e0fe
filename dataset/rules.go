package dataset

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/rule"
)

// Rule is a rule of a list, with its place.
type Rule struct {
	rule.Rule
	// File is the Name of the File that holds the rule.
	File string
	Line int
}

// Rules calls each for every rule of a block list, whose class is Malicious, or of
// an allow list. It streams them as Scan does. The files count the rules as Read,
// and give the reasons for the other lines, among them labels of the other class.
//
// A file of which much is not understood is an error, which may come after some
// of its rules. A rule without a Kind is an exception that cannot be used.
func (s Scanner) Rules(ctx context.Context, path string, class Label, each func(Rule) error) ([]File, error) {
	return s.scan(ctx, path, format.Read, class, func(state *fileScan) scanSink {
		return &ruleSink{fileScan: state, each: each, now: time.Now()}
	})
}

type ruleSink struct {
	*fileScan
	each func(Rule) error
	now  time.Time
	// misread counts the lines that were not understood, and doubts the rules that
	// may not mean what their author meant, each as a File counts skipped rows.
	misread, doubts File
	// exceptions counts the exceptions, usable or not, and others the other rules.
	exceptions, others int
	// delimited counts the pages that have a table's delimiter in them.
	delimited int
}

var errExpired = errors.New("indicator past its valid_until")

func (*ruleSink) Foreign(name string) error {
	return fmt.Errorf("this looks like %s, which is not a supported list; write one host or URL a line", name)
}

func (s *ruleSink) Begin(layout format.Layout) error {
	if layout.IsList && s.scanner.Column != "" {
		s.notify(fmt.Sprintf("this is no table, so it has no column %.60q", s.scanner.Column))
	}
	return s.fileScan.Begin(layout)
}

func (s *ruleSink) Row(row format.Row) error {
	s.notify(row.Choice)
	r, why := format.RuleOf(row)
	if why != nil && format.IsMisread(row, why) {
		s.misread.skip(row.Line, why.Error())
	} else if why == nil {
		var err error
		if why, err = s.labels.leftOut(&row); err != nil {
			return err
		} else if why == nil && !row.Expires.IsZero() && row.Expires.Before(s.now) {
			why = errExpired
		}
	}
	if why != nil {
		if s.file.skip(row.Line, why.Error()); !r.Exception || r.Kind != "" {
			return nil
		}
		r = rule.Rule{Exception: true}
	} else {
		s.file.Read++
		s.note(r, &row)
	}
	if r.Exception && !r.Badfilter {
		s.exceptions++
	} else if !r.Badfilter {
		s.others++
	}
	if err := s.each(Rule{r, s.file.Name, row.Line}); err != nil {
		s.stopped = fmt.Errorf("%s: line %d: %w", s.file.Name, row.Line, err)
	}
	return s.stopped
}

// note looks for what makes a rule cover less, or more, than it seems to.
func (s *ruleSink) note(r rule.Rule, row *format.Row) {
	if row.Notice != "" {
		s.doubts.skip(row.Line, row.Notice)
	}
	if r.Kind != rule.Page {
		return
	}
	if strings.ContainsAny(r.Text, ",; \t") {
		s.delimited++
	}
	_, fragment, _ := strings.Cut(r.Text, "#")
	switch {
	case fragment != "" && len(r.Value) == len(canon.Host(r.Value))+1:
		s.doubts.skip(row.Line, "entries that lose their #fragment, which no request has, cover the home page and a CONNECT to its host")
	case strings.HasSuffix(r.Text, "/*"):
		// Feeds do have URLs that end so.
		s.doubts.skip(row.Line, "entries that look like patterns match only their own text")
	case len(r.Text) < len("255.255.255.255/32.") && isPrefix(r.Text):
		s.doubts.skip(row.Line, "entries such as 192.0.2.7/24 are pages, since a range starts at its first address")
	}
}

func isPrefix(text string) bool {
	if text[0]-'0' > 9 {
		return false
	}
	_, err := netip.ParsePrefix(text)
	return err == nil
}

// A list is refused if the lines that are not understood are over half of all and
// more than a title has, or over a quarter and many.
const titleLines, manyLines = 2, 10

func (s *ruleSink) end() error {
	if bad, lines := s.misread.Skipped, s.file.Read+s.file.Skipped; s.file.Read > 0 && (2*bad > lines && bad > titleLines || 4*bad > lines && bad >= manyLines) {
		first := s.misread.Reasons[0]
		return fmt.Errorf("read as %s, %d of its %d lines are not understood, so it is not used; line %d: %s",
			describeFormat(s.file.Format), bad, lines, first.Line, first.Cause)
	}
	for _, doubt := range s.doubts.Reasons {
		s.notify(fmt.Sprintf("%s (%d, first on line %d)", doubt.Cause, doubt.Rows, doubt.Line))
	}
	if s.delimited > 2 && s.delimited == s.file.Read {
		s.notify(`the delimiter on each line is read as part of the URL; if this is a table, save it as CSV with a column "url"`)
	}
	if s.labels.class == Benign && s.exceptions > 0 && s.others > 0 {
		s.notify(fmt.Sprintf("only its exceptions allow; its other rules (%d) allow nothing", s.others))
	}
	s.notify(s.labels.notice())
	return nil
}

func describeFormat(name string) string {
	if name == "list" {
		return "a plain list"
	}
	return name
}
