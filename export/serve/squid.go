package serve

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/detect"
)

// Squid is an external_acl_type helper for the format %#URI. It answers each
// line of in with one line on out: OK for a malicious URL, ERR for a benign one,
// and BH for a line that it cannot judge. A channel ID is repeated in the answer.
//
// It returns nil at the end of in, or when ctx ends; a Read of in may then still
// be pending. Nothing that a line holds makes it return.
func Squid(ctx context.Context, detector *detect.Detector, in io.Reader, out io.Writer) error {
	return SquidWith(ctx, detector, Config{}, in, out)
}

// SquidWith is [Squid] under a Config's DryRun and Log. A dry run answers ERR to
// every line, since Squid denies a request after BH.
func SquidWith(ctx context.Context, detector *detect.Detector, config Config, in io.Reader, out io.Writer) error {
	// The pipe lets ctx interrupt a wait for input.
	source, sink := io.Pipe()
	defer source.Close() //nolint:errcheck // closing a pipe cannot fail
	defer context.AfterFunc(ctx, func() { sink.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(sink, in)
		sink.CloseWithError(err)
	}()

	requests, replies := bufio.NewReaderSize(source, maxLine), bufio.NewWriter(out)
	for {
		line, tooLong, err := readLine(requests)
		atEnd := errors.Is(err, io.EOF)
		if err != nil && !atEnd {
			if ctx.Err() != nil {
				return nil
			}
			return fmt.Errorf("reading from Squid: %w", err)
		}
		if line != "" {
			_, _ = replies.Write(appendReply(replies.AvailableBuffer(), detector, config, line, tooLong)) // Flush reports it
		}
		// Squid waits for the replies, so they go out before any wait for input.
		if waiting, _ := requests.Peek(requests.Buffered()); bytes.IndexByte(waiting, '\n') < 0 {
			if err := replies.Flush(); err != nil {
				return fmt.Errorf("writing to Squid: %w", err)
			}
		}
		if atEnd {
			return nil
		}
	}
}

// readLine returns a line with its ending, or the start of one that overflows
// the reader's buffer.
func readLine(r *bufio.Reader) (line string, tooLong bool, err error) {
	text, err := r.ReadSlice('\n')
	line = string(text)
	for errors.Is(err, bufio.ErrBufferFull) {
		tooLong = true
		_, err = r.ReadSlice('\n')
	}
	return line, tooLong, err
}

func appendReply(reply []byte, detector *detect.Detector, config Config, line string, tooLong bool) []byte {
	uri, rest := cutToken(line)
	if next, after := cutToken(rest); isChannel(uri, next) {
		reply = append(append(reply, uri...), ' ')
		uri, rest = next, after
	}
	// An overlong line matters only if the cut fell inside the URI.
	result := detect.Result{Verdict: detect.Error, Error: canon.ErrTooLong.Error()}
	if !tooLong || rest != "" {
		result = judgeURI(detector, decodeOnce(uri))
	}
	switch verdict := config.decide(result).Verdict; {
	case verdict == detect.Block:
		return append(reply, "OK\n"...)
	case verdict == detect.Allow, config.DryRun:
		return append(reply, "ERR\n"...)
	}
	return append(reply, "BH message="+url.PathEscape(result.Error)+"\n"...)
}

// judgeURI judges a request's URL, or only the host if it is CONNECT's host:port.
func judgeURI(detector *detect.Detector, uri string) detect.Result {
	if strings.ContainsAny(uri, `/\?`) {
		return detector.Check(uri)
	}
	return detector.CheckHost(uri)
}

// decodeOnce undoes Squid's escaping. A token with a stray "%" was never escaped.
func decodeOnce(token string) string {
	if decoded, err := url.PathUnescape(token); err == nil {
		return decoded
	}
	return token
}

// isChannel reports whether a line's first token is a channel ID. Squid's are
// numbers. Any other word counts if it cannot be the URI and the next token can.
func isChannel(first, next string) bool {
	const digits = "0123456789"
	if strings.Trim(first, digits) == "" {
		return first != ""
	}
	if strings.Trim(first, digits+"-_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return false
	}
	_, firstErr := canon.Key(first)
	_, nextErr := canon.Key(decodeOnce(next))
	return firstErr != nil && nextErr == nil
}

func cutToken(text string) (token, rest string) {
	const space = " \t\r\n"
	text = strings.TrimLeft(text, space)
	if end := strings.IndexAny(text, space); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}
