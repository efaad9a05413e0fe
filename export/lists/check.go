package lists

import (
	"context"
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export/detect"
)

// batchSize is the most URLs that wait to be judged.
const batchSize = 512

// Check judges the URLs at a path, or of standard input if it is "-", as
// [dataset.Scanner.Lines] finds them. It calls each with the results in order,
// and reuses the slice. A batch is whatever has arrived, so a file goes fast and a
// slow pipe never waits for a later line. A line that is no URL gets the verdict
// Error. An error from each ends the check.
func Check(ctx context.Context, d *detect.Detector, scanner dataset.Scanner, path string, each func([]detect.Result) error) ([]dataset.File, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	lines := make(chan dataset.Entry, batchSize)
	var files []dataset.File
	var readErr error
	go func() {
		defer close(lines)
		defer func() {
			if cause := recover(); cause != nil {
				readErr = fmt.Errorf("internal error: %v", cause)
			}
		}()
		files, readErr = scanner.Lines(ctx, path, func(entry dataset.Entry) error {
			select {
			case lines <- entry:
				return nil
			case <-ctx.Done():
				return errInterrupted
			}
		})
	}()
	var batch []dataset.Entry
	var urls []string
	var results []detect.Result
	for {
		select {
		case <-ctx.Done():
			return nil, errInterrupted
		case line, open := <-lines:
			if !open {
				return files, readErr
			}
			batch = append(batch[:0], line)
		}
		for range len(lines) {
			batch = append(batch, <-lines)
		}
		urls = urls[:0]
		for _, entry := range batch {
			if urls = append(urls, entry.URL); entry.Err != nil {
				urls[len(urls)-1] = "" // it may be only a line's start
			}
		}
		results = d.CheckBatch(results[:0], urls)
		for i, entry := range batch {
			if results[i].URL = entry.Text; entry.Err != nil {
				results[i].Error = entry.Err.Error()
			}
		}
		if err := each(results); err != nil {
			return nil, err
		}
	}
}

var errInterrupted = errors.New("interrupted before the end of the input")
