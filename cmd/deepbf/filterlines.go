package main

import (
	"bufio"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// filterLinesDelay is the longest that a printed line waits in the buffer.
const filterLinesDelay = 10 * time.Millisecond

// filterLines prints users' lines: in large writes when they come fast, yet
// without keeping the reader of a slow pipe waiting.
type filterLines struct {
	// terminal says that control characters must be quoted.
	terminal bool

	mu      sync.Mutex // guards the fields below
	out     *bufio.Writer
	waiting bool // a flush is scheduled
	failed  bool // print has returned the writer's error
}

func newFilterLines(w io.Writer) *filterLines {
	file, isFile := w.(*os.File)
	return &filterLines{out: bufio.NewWriterSize(w, 64<<10), terminal: isFile && term.IsTerminal(int(file.Fd()))}
}

func (l *filterLines) print(line string) error {
	// A quoted cell of a table can hold a line break, which would make two lines of one.
	if strings.Contains(line, "\n") || l.terminal && !filterPrintable(line) {
		line = strconv.Quote(line)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.waiting {
		l.waiting = true
		// The writer keeps its error for the next print or flush.
		time.AfterFunc(filterLinesDelay, func() { _ = l.flush() })
	}
	_, _ = l.out.WriteString(line)
	err := l.out.WriteByte('\n')
	l.failed = err != nil
	return err
}

func filterPrintable(line string) bool {
	return utf8.ValidString(line) && !strings.ContainsFunc(line, func(c rune) bool { return !unicode.IsPrint(c) })
}

// flush writes what is buffered, and returns an error that print has not.
func (l *filterLines) flush() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting = false
	if l.failed {
		return nil
	}
	return l.out.Flush()
}
