package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/deepbf/deepbf/train"
)

func TestTheBarFitsTheTerminalAndLeavesNoticesTheirLine(t *testing.T) {
	for columns, want := range map[int]string{80: "10m10s left", 50: "final training 50%"} {
		var screen strings.Builder
		d := &progressDisplay{w: &screen, columns: func() int { return columns }}
		d.show(train.Progress{Stage: train.Finishing, Done: 400, Total: 800, Best: 0.98, Left: 610 * time.Second})
		fmt.Fprintln(d, "a worker joined")
		if got := screen.String(); !strings.Contains(got, want) || !strings.HasSuffix(got, "\na worker joined\n") {
			t.Errorf("%d columns: got %q, want %q and then the notice on its own line", columns, got, want)
		}
		for line := range strings.FieldsFuncSeq(screen.String(), func(r rune) bool { return r == '\r' || r == '\n' }) {
			if utf8.RuneCountInString(line) >= columns {
				t.Errorf("%q wraps at %d columns", line, columns)
			}
		}
	}
}
