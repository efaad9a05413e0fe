package traffic

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// A Scanner reads files, and turns each batch of their links into a T.
type Scanner[T any] struct {
	// Format is one of [Formats]. Empty means that each file's is recognised.
	Format string
	// Column names the column or JSON field that holds the links. Empty leaves the choice to the reader.
	Column string
	// Judge is called on every core at once.
	Judge func(path string, links []Link) T
	// Emit gets Judge's results in the order of the input. An error ends the scan.
	Emit func(T) error
	// Done is called after the last Emit of each file, also of one that could not be read or was interrupted.
	Done func(File)
}

// A job is a batch on its way through the workers, or the end of a file.
type job[T any] struct {
	path   string
	parse  func() *batch
	end    *File
	stats  File
	result T
	done   chan struct{}
}

// Scan reads files, folders, archives and pipes; "-" is standard input. A pipe's lines are emitted as they arrive. A
// file that cannot be read is reported to Done, and the rest go on.
func (s Scanner[T]) Scan(ctx context.Context, paths []string) error {
	if s.Format != "" && !slices.Contains(Formats(), s.Format) {
		return fmt.Errorf("there is no format %.40q; choose from %s", s.Format, strings.Join(Formats(), ", "))
	}
	// Jobs flow until the reader stops, so that an interrupted scan still accounts for all that it read.
	workers := runtime.GOMAXPROCS(0)
	waiting, ordered := make(chan *job[T], 2*workers), make(chan *job[T], 4*workers)
	reading, stop := context.WithCancel(ctx)
	defer stop()
	var group errgroup.Group
	group.Go(func() error {
		defer close(ordered)
		defer close(waiting)
		for _, path := range paths {
			readPath(reading, path, s.Format, s.Column, func(path string, parse func() *batch) {
				j := &job[T]{path: path, parse: parse, done: make(chan struct{})}
				ordered <- j
				waiting <- j
			}, func(end File) { ordered <- &job[T]{end: &end} })
		}
		return nil
	})
	for range workers {
		group.Go(func() (failure error) {
			for j := range waiting {
				if err := guarded(func() error { s.work(j); return nil }); err != nil {
					failure = fmt.Errorf("%s: %w", j.path, err)
					stop()
				}
				close(j.done)
			}
			return failure
		})
	}
	group.Go(func() error { return s.emitAll(ordered, stop) })
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (s Scanner[T]) work(j *job[T]) {
	b := j.parse()
	if len(b.links) > 0 {
		j.result = s.Judge(j.path, b.links)
	}
	j.parse, j.stats = nil, b.stats
}

func (s Scanner[T]) emitAll(ordered <-chan *job[T], stop func()) (err error) {
	var sum File
	for j := range ordered {
		switch {
		case err != nil:
		case j.end != nil:
			j.end.add(&sum)
			s.Done(*j.end)
			sum = File{}
		default:
			<-j.done
			if sum.add(&j.stats); j.stats.Links > 0 {
				if err = guarded(func() error { return s.Emit(j.result) }); err != nil {
					stop()
				}
			}
		}
	}
	return err
}

// readPath hands on the batches of each file behind a path, and then its end.
func readPath(ctx context.Context, path, format, column string, submit func(string, func() *batch), end func(File)) {
	listing, err := input.List(ctx, path, true)
	if err != nil {
		if ctx.Err() == nil {
			end(File{Path: path, Err: err})
		}
		return
	}
	defer listing.Close()
	for _, member := range listing.Members {
		if ctx.Err() != nil {
			return
		}
		src := &source{column: column, submit: func(parse func() *batch) { submit(member.Path, parse) }}
		err := guarded(func() error {
			stream, err := member.WithoutSizeLimit().Open(ctx)
			if err != nil {
				return err
			}
			defer stream.Close()
			return src.read(stream, format)
		})
		file := File{Path: member.Path, Lines: src.lines()}
		if err != nil && ctx.Err() == nil {
			file.Err = fmt.Errorf("%s: %w", member.Path, err)
		}
		end(file)
	}
}

func guarded(task func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return task()
}
