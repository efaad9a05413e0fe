package input

import (
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"
	"sync/atomic"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	bufferSize = 64 << 10
	// Compressed input may unpack to maxUnpacked bytes. Past freeUnpacked it may
	// also be at most maxRatio times its own size, which stops a bomb early.
	maxUnpacked  = 4 << 30
	freeUnpacked = 16 << 20
	maxRatio     = 200
)

var errNesting = fmt.Errorf("archives are nested more than %d deep; unpack it first", maxNesting)

// budget counts the bytes of a compressed input before and after unpacking.
// The members of an archive share one, and may be read at the same time.
type budget struct {
	packed   int64
	unpacked atomic.Int64
}

func (b *budget) spend(n int64) error {
	switch unpacked := b.unpacked.Add(n); {
	case unpacked > maxUnpacked:
		return fmt.Errorf("the decompressed size is past the limit of %d GiB; unpack it first", maxUnpacked>>30)
	case unpacked > max(freeUnpacked, b.packed*maxRatio):
		return fmt.Errorf("the decompressed size is past the limit of %d times the compressed size; unpack it first", maxRatio)
	}
	return nil
}

// Stream is the decompressed content of a Member. Text is in UTF-8 or a
// one-byte code page, without a byte-order mark.
type Stream struct {
	*bufio.Reader
	// Live reports that more input may be long in coming.
	Live bool
	// Workbook reports that the content is a zip archive of a spreadsheet.
	Workbook bool

	file   io.Closer
	raw    io.Reader
	digest hash.Hash
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

// Open starts reading the member. Reads fail once ctx is done.
func (m Member) Open(ctx context.Context) (*Stream, error) {
	file, err := m.open()
	if err != nil {
		return nil, withoutPath(err)
	}
	stream := &Stream{Live: m.live, file: file, digest: sha256.New()}
	spent := m.budget
	if spent == nil {
		spent = &budget{}
	}
	var failure error // kept, since a bufio.Reader reports an error only once
	stream.raw = readFunc(func(p []byte) (n int, err error) {
		if failure == nil {
			failure = ctx.Err()
		}
		if failure != nil {
			return 0, failure
		}
		n, failure = file.Read(p)
		stream.digest.Write(p[:n])
		if m.budget == nil {
			spent.packed += int64(n)
		}
		return n, failure
	})
	stream.Reader = bufio.NewReaderSize(stream.raw, bufferSize)
	if err = stream.decompress(ctx, spent); err == nil {
		err = stream.decode()
	}
	if err != nil {
		stream.Close()
		return nil, err
	}
	return stream, nil
}

// Close releases the file.
func (s *Stream) Close() { _ = s.file.Close() }

// Digest reads what is left and returns the SHA-256 of the member's bytes.
func (s *Stream) Digest() (string, error) {
	_, err := io.Copy(io.Discard, s.raw)
	return hex.EncodeToString(s.digest.Sum(nil)), err
}

func (s *Stream) decompress(ctx context.Context, spent *budget) error {
	for depth := 0; ; depth++ {
		var unpacked io.Reader
		switch {
		case hasPrefix(s.Reader, "\x1f\x8b"):
			reader, err := gzip.NewReader(s.Reader)
			if err != nil {
				return errDamaged(err)
			}
			unpacked = reader
		case isBzip2(s.Reader):
			unpacked = bzip2.NewReader(s.Reader)
		default:
			return nil
		}
		if depth == maxNesting {
			return errNesting
		}
		s.Live = false
		var failure error
		s.Reader = bufio.NewReaderSize(readFunc(func(p []byte) (n int, err error) {
			if failure != nil {
				return 0, failure
			}
			n, failure = unpacked.Read(p)
			if err := errors.Join(ctx.Err(), spent.spend(int64(n))); err != nil {
				failure = err
			} else if failure != nil && !errors.Is(failure, io.EOF) {
				failure = errDamaged(failure)
			}
			return n, failure
		}), bufferSize)
	}
}

func errDamaged(err error) error {
	return fmt.Errorf("the compressed data is damaged or cut short: %w", err)
}

func isBzip2(r *bufio.Reader) bool {
	for level := '1'; level <= '9' && hasPrefix(r, "BZh"); level++ {
		if start := "BZh" + string(level); hasPrefix(r, start+"1AY&SY") || hasPrefix(r, start+"\x17\x72\x45\x38") {
			return true
		}
	}
	return false
}

// foreign lists the marks of formats that are recognised only to be refused.
var foreign = []struct{ magic, name string }{
	{"\xfd7zXZ", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"7z\xbc\xaf", "7z"}, {"Rar!\x1a", "RAR"},
	{"\xd0\xcf\x11\xe0", "old or encrypted Excel"}, {"PAR1\x15", "Parquet"}, {"%PDF-", "PDF"}, {"SQLite format 3", "SQLite"},
}

func (s *Stream) decode() error {
	if s.Workbook = hasPrefix(s.Reader, zipMagic); s.Workbook {
		return nil
	}
	// A bundle opens with enough text to pass for a list.
	if hasPrefix(s.Reader, "DEEPBFBN") {
		return errors.New("this is a deepbf bundle, not a URL list or a table")
	}
	for _, format := range foreign {
		if hasPrefix(s.Reader, format.magic) {
			return fmt.Errorf("%s files are not supported; convert it to CSV or plain text", format.name)
		}
	}
	if wide := wideEncoding(s.Reader); wide != nil {
		s.Reader = bufio.NewReaderSize(wide.NewDecoder().Reader(s.Reader), bufferSize)
	}
	for hasPrefix(s.Reader, byteOrderMark) {
		_, _ = s.Discard(len(byteOrderMark)) // already buffered
	}
	head := s.Head()
	if strings.HasPrefix(head[min(len(head), 257):], "ustar") && strings.Contains(head, "\x00") {
		return errors.New("tar archives are not supported; unpack it and give the folder")
	}
	controls := 0
	for _, c := range []byte(head) {
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	if controls > 8 && controls > len(head)/25 {
		return errors.New("this is binary data, not a URL list or a table")
	}
	return nil
}

// Head returns the start of the unread content, as much as has arrived.
func (s *Stream) Head() string { return string(head(s.Reader)) }

func head(r *bufio.Reader) []byte {
	_, _ = r.Peek(1) // a failure shows again on the next read
	start, _ := r.Peek(min(r.Buffered(), 4096))
	return start
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 without
// one by the zero bytes of its ASCII characters.
func wideEncoding(r *bufio.Reader) encoding.Encoding {
	start := head(r)
	start = start[:min(len(start), 256)]
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > max(1, len(start)/4) && zeros[1-side] <= zeros[side]/8 }
	switch {
	case hasPrefix(r, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case hasPrefix(r, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case hasPrefix(r, "\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case hasPrefix(r, "\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// hasPrefix waits for another byte only while those before it match.
func hasPrefix(r *bufio.Reader, prefix string) bool {
	for n := 1; n <= len(prefix); n++ {
		if start, _ := r.Peek(n); string(start) != prefix[:n] {
			return false
		}
	}
	return true
}

// ReadAll reads an archive or workbook that cannot be streamed.
func ReadAll(r io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(r, maxBuffered+1))
	if len(content) > maxBuffered {
		return nil, fmt.Errorf("past the limit of %d MiB for a workbook or a piped or nested zip; unpack it or save it as CSV", maxBuffered>>20)
	}
	return content, err
}
