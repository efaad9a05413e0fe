package format

import (
	"bufio"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// collector is a Sink that keeps what it gets.
type collector struct {
	values bool
	layout Layout
	rows   []Row
}

func (c *collector) WantsValues() bool         { return c.values }
func (c *collector) Column() string            { return "" }
func (c *collector) Foreign(string) error      { return nil }
func (c *collector) Begin(layout Layout) error { c.layout = layout; return nil }
func (c *collector) Row(row Row) error         { c.rows = append(c.rows, row); return nil }

var syntax = []string{
	"\n", "\n", "\n", "\n", "\r", ",", ",", ",", ",", ";", "\t", "|", " ", `"`, `"`, "'", "#", "!", "%", "$", "^", "||", "@@", "*.", "/",
	"url", "label", "tld", "urlLen", "ArgLen", "phish_id", "date", "is_spam", "good", "bad", "0", "1", "2.5", "1,200", "?", "(", ")", "-",
	"a.test", "http://b.test/", "0.0.0.0 ", "@relation r\n", "@attribute ", "\n@data\n", "[", "]", "{", "}", ":", "\xe9", "\ufeff",
}

func TestAnyTextGivesSoundRowsOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(syntax), 4, 60).Draw(t, "text"), "")
		sink := collector{values: rapid.Bool().Draw(t, "values")}
		// From a live stream that gives single bytes, every sample is one line.
		stream := input.Stream{Reader: bufio.NewReader(iotest.OneByteReader(strings.NewReader(text))), Live: rapid.Bool().Draw(t, "live")}
		if _, err := Read(&stream, &sink); err != nil {
			return
		}
		for _, row := range sink.rows {
			if row.Line < 1 || row.Inert && row.Err == nil || sink.values && row.Err == nil && len(row.Values) != len(sink.layout.Columns) {
				t.Fatalf("row %+v does not fit layout %+v", row, sink.layout)
			}
		}
	})
}

func TestSplitUndoesQuoting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune(`a,;|" `))), 1, 5).Draw(t, "cells")
		quoted := make([]string, len(want))
		for i, text := range want {
			quoted[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		cells := split(nil, strings.Join(quoted, ","), ',', '"')
		if len(cells) != len(want) {
			t.Fatalf("got %+v, want %q", cells, want)
		}
		for i, c := range cells {
			if c.text != strings.TrimSpace(want[i]) {
				t.Fatalf("cell %d: got %q, want %q", i, c.text, want[i])
			}
		}
	})
}
