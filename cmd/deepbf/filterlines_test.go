package main

import (
	"bufio"
	"io"
	"testing"
)

func TestFilterLinesArriveUnaskedAndStayText(t *testing.T) {
	r, w := io.Pipe()
	out, in := newFilterLines(w), bufio.NewReader(r)
	for _, test := range []struct {
		terminal   bool
		line, want string
	}{
		{false, "a.test/\x1b[2J", "a.test/\x1b[2J\n"},
		{false, "a.test/\nb.test/", `"a.test/\nb.test/"` + "\n"},
		{true, "a.test/\x1b[2J", `"a.test/\x1b[2J"` + "\n"},
		{true, "a.test/é", "a.test/é\n"},
	} {
		out.terminal = test.terminal
		if err := out.print(test.line); err != nil {
			t.Fatal(err)
		}
		if got, err := in.ReadString('\n'); got != test.want {
			t.Errorf("got %q, %v; want %q", got, err, test.want)
		}
	}
}
