package format

import (
	"bytes"
	"fmt"
	"io"
)

// lineCounter keeps the bytes that the decoder has read ahead, to turn its
// offset into a line number.
type lineCounter struct {
	reader io.Reader
	ahead  []byte
	offset int64 // of ahead[0]
	line   int
}

func (c *lineCounter) Read(p []byte) (int, error) {
	if len(c.ahead) > maxJSONValue {
		return 0, fmt.Errorf("a JSON value is longer than the limit of %d MiB", maxJSONValue>>20)
	}
	n, err := c.reader.Read(p[:min(len(p), 64<<10)])
	c.ahead = append(c.ahead, p[:n]...)
	return n, err
}

func (c *lineCounter) lineAt(offset int64) int {
	passed := c.ahead[:offset-c.offset]
	c.line += bytes.Count(passed, []byte{'\n'})
	c.ahead, c.offset = c.ahead[len(passed):], offset
	return c.line
}
