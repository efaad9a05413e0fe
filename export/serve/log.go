package serve

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/deepbf/deepbf/export/detect"
)

const (
	// maxBacklog is how many bytes of lines may wait for the disk.
	maxBacklog = 8 << 20
	// logPatience is how long Close waits for the disk.
	logPatience = 3 * time.Second
)

// A Log is a file with one line of JSON for each block: the verdict's fields, "time", and "dry_run" if the block was not
// enforced. Lines are written on the side, and dropped and counted when the disk is too slow or full, so that no
// verdict ever waits. Several processes may share the file.
type Log struct {
	open    func() (io.WriteCloser, error)
	onError func(error)
	wake    chan struct{}
	done    chan struct{}
	dropped atomic.Uint64

	mu             sync.Mutex // guards the fields below
	backlog        []byte
	reopen, closed bool
}

// OpenLog appends to the file at path, which it creates for its owner alone. onError, if not nil, is told when a spell
// of trouble starts.
func OpenLog(path string, onError func(error)) (*Log, error) {
	return startLog(func() (io.WriteCloser, error) {
		mode := os.O_WRONLY
		if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
			mode = os.O_RDWR // which does not wait for a reader
		}
		return os.OpenFile(path, mode|os.O_APPEND|os.O_CREATE, 0o600)
	}, onError)
}

func startLog(open func() (io.WriteCloser, error), onError func(error)) (*Log, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	if onError == nil {
		onError = func(error) {}
	}
	l := &Log{open: open, onError: onError, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go l.write(file)
	return l, nil
}

func (l *Log) record(result detect.Result, dryRun bool) {
	l.change(func() {
		if len(l.backlog) >= maxBacklog || l.closed {
			l.dropped.Add(1)
			return
		}
		line := time.Now().UTC().AppendFormat(append(l.backlog, `{"time":"`...), "2006-01-02T15:04:05.000Z")
		start := len(line) + 1
		line = result.AppendJSON(append(line, '"'))
		line[start] = ','
		l.backlog = append(markDryRun(line, dryRun), '\n')
	})
}

// change edits the guarded fields, and wakes the writer.
func (l *Log) change(edit func()) {
	l.mu.Lock()
	edit()
	l.mu.Unlock()
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// Reopen sends later lines to the file that now has the path, as after a rotation. If that cannot be opened they stay
// with the old one.
func (l *Log) Reopen() { l.change(func() { l.reopen = true }) }

// Close writes what is waiting, for up to three seconds, and tells onError if any line was lost.
func (l *Log) Close() {
	l.change(func() { l.closed = true })
	select {
	case <-l.done:
	case <-time.After(logPatience):
		l.onError(errors.New("the log's disk does not answer, so its last lines are lost"))
	}
	if dropped := l.dropped.Load(); dropped > 0 {
		l.onError(fmt.Errorf("the log lacks %d blocks, for a slow or full disk", dropped))
	}
}

func (l *Log) write(file io.WriteCloser) {
	defer close(l.done)
	var lines []byte
	var known uint64 // of the dropped lines
	torn, losing := false, false
	for range l.wake {
		l.mu.Lock()
		lines, l.backlog = l.backlog, lines[:0]
		reopen, closed := l.reopen, l.closed
		l.reopen = false
		l.mu.Unlock()

		if reopen {
			file = l.replace(file)
		}
		if len(lines) > 0 {
			err := l.writeLines(file, lines, &torn)
			dropped := l.dropped.Load()
			if err == nil && dropped > known {
				err = errors.New("the disk is too slow")
			}
			if err != nil && !losing {
				l.onError(fmt.Errorf("lines of the log are being dropped: %w", err))
			}
			known, losing = dropped, err != nil
		}
		if closed {
			l.closeFile(file)
			return
		}
	}
}

// writeLines writes whole lines at once, so that those of other processes fall between them. torn says that a full disk
// left half a line, which the next must not continue.
func (l *Log) writeLines(file io.Writer, lines []byte, torn *bool) error {
	lost := 0
	if *torn {
		lines, lost = append([]byte{'\n'}, lines...), -1
	}
	n, err := file.Write(lines)
	if n > 0 {
		*torn, lost = lines[n-1] != '\n', 0
	}
	l.dropped.Add(uint64(lost + bytes.Count(lines[n:], []byte{'\n'})))
	return err
}

func (l *Log) replace(old io.WriteCloser) io.WriteCloser {
	file, err := l.open()
	if err != nil {
		l.onError(fmt.Errorf("the log stays with its old file: %w", err))
		return old
	}
	l.closeFile(old)
	return file
}

func (l *Log) closeFile(file io.Closer) {
	if err := file.Close(); err != nil {
		l.onError(fmt.Errorf("closing the log: %w", err))
	}
}
