package input

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	zipMagic = "PK\x03\x04"
	// maxNesting is how deep archives, or layers of compression, may go.
	maxNesting = 3
	// maxBuffered bounds an archive or workbook that has to be held in memory.
	maxBuffered = 256 << 20
)

// Member is one file of a Listing.
type Member struct {
	// Name has forward slashes and starts at the last element of the listed path.
	Name string
	// Path is how messages name the file.
	Path string

	open   func() (io.ReadCloser, error)
	live   bool
	budget *budget // shared by the members of an archive; nil outside one
}

// Listing is the files behind one path, in name order.
type Listing struct {
	Members []Member
	opened  []io.Closer
}

// Close releases the archives that the members are read from.
func (l *Listing) Close() {
	for _, file := range l.opened {
		_ = file.Close() // only read from
	}
}

// List finds the files behind a path; "-" is standard input. With live set, a
// pipe or terminal is read without waiting for more than one line.
func List(ctx context.Context, given string, live bool) (*Listing, error) {
	listing := &Listing{}
	var err error
	if given == "-" {
		info, statErr := os.Stdin.Stat()
		live = live && (statErr != nil || !info.Mode().IsRegular())
		err = listing.addPipe(ctx, Member{Name: "stdin", Path: "standard input", live: live}, os.Stdin)
	} else {
		name := filepath.Base(given)
		if absolute, err := filepath.Abs(given); err == nil && given != "" {
			name = filepath.Base(absolute)
		}
		err = listing.addPath(ctx, given, name, live, nil)
	}
	if err == nil && len(listing.Members) == 0 {
		err = fmt.Errorf("%s: holds no data files", Printable(given))
	}
	if err != nil {
		listing.Close()
		return nil, err
	}
	return listing, nil
}

func (l *Listing) addPath(ctx context.Context, at, name string, live bool, parents []fs.FileInfo) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	member := Member{Name: name, Path: Printable(at), open: func() (io.ReadCloser, error) { return os.Open(at) }}
	info, err := os.Stat(at)
	if err != nil {
		return member.fail(err)
	}
	if info.IsDir() {
		if slices.ContainsFunc(parents, func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }) {
			return nil // a link back to a folder that is being read
		}
		entries, err := os.ReadDir(at)
		if err != nil {
			return member.fail(err)
		}
		for _, entry := range entries {
			if isClutter(entry.Name()) {
				continue
			}
			if err := l.addPath(ctx, filepath.Join(at, entry.Name()), name+"/"+entry.Name(), false, append(parents, info)); err != nil {
				return err
			}
		}
		return nil
	}
	if !info.Mode().IsRegular() && len(parents) > 0 {
		return nil // a socket or pipe that happens to lie in the folder
	}
	file, err := os.Open(at)
	if err != nil {
		return member.fail(err)
	}
	if !info.Mode().IsRegular() {
		l.opened = append(l.opened, file)
		member.live = live
		return l.addPipe(ctx, member, file)
	}
	if !startsAsZip(file) {
		l.Members = append(l.Members, member)
		return file.Close()
	}
	l.opened = append(l.opened, file)
	return l.addZip(member, file, info.Size(), 1)
}

// addPipe adds a stream that can be read only once and may block for ever.
func (l *Listing) addPipe(ctx context.Context, member Member, source io.Reader) error {
	reader, writer := io.Pipe()
	l.opened = append(l.opened, reader)
	go func() {
		defer context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })()
		_, err := io.Copy(writer, source)
		writer.CloseWithError(err)
	}()
	buffered := bufio.NewReaderSize(reader, bufferSize)
	if hasPrefix(buffered, zipMagic) {
		return l.addBufferedZip(member, buffered, 1)
	}
	member.open = func() (io.ReadCloser, error) { return io.NopCloser(buffered), nil }
	l.Members = append(l.Members, member)
	return nil
}

func (l *Listing) addBufferedZip(member Member, r io.Reader, depth int) error {
	content, err := ReadAll(r)
	if err != nil {
		return member.fail(err)
	}
	member.live = false
	member.open = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil }
	return l.addZip(member, bytes.NewReader(content), int64(len(content)), depth)
}

func (l *Listing) addZip(outer Member, r io.ReaderAt, size int64, depth int) error {
	if depth > maxNesting {
		return outer.fail(errNesting)
	}
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return outer.fail(fmt.Errorf("the zip archive is damaged or cut short: %w", err))
	}
	if outer.budget == nil {
		outer.budget = &budget{packed: size}
	}
	// Package zip refuses a member that outgrows its declared size.
	for _, file := range archive.File {
		if err := outer.budget.spend(int64(min(file.UncompressedSize64, maxUnpacked+1))); err != nil {
			return outer.fail(err)
		}
	}
	if slices.ContainsFunc(archive.File, func(file *zip.File) bool { return file.Name == "xl/workbook.xml" }) {
		l.Members = append(l.Members, outer)
		return nil
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int {
		return slices.Compare(strings.Split(a.Name, "/"), strings.Split(b.Name, "/"))
	})
	for _, file := range archive.File {
		name := path.Clean("/" + strings.ReplaceAll(file.Name, `\`, "/"))
		if !file.Mode().IsRegular() || strings.HasSuffix(file.Name, `\`) || slices.ContainsFunc(strings.Split(name, "/"), isClutter) {
			continue
		}
		member := Member{Name: outer.Name + name, Path: outer.Path + Printable(name), open: file.Open, budget: outer.budget}
		if file.Flags&1 != 0 {
			return member.fail(errors.New("the file is encrypted; unpack it first"))
		}
		if err := l.addZipped(member, depth); err != nil {
			return err
		}
	}
	return nil
}

func (l *Listing) addZipped(member Member, depth int) error {
	if extension := strings.ToLower(path.Ext(member.Name)); extension != ".zip" && extension != ".xlsx" {
		l.Members = append(l.Members, member)
		return nil
	}
	content, err := member.open()
	if err != nil {
		return member.fail(err)
	}
	defer content.Close() //nolint:errcheck // only read from
	return l.addBufferedZip(member, content, depth+1)
}

func (m Member) fail(err error) error { return fmt.Errorf("%s: %w", m.Path, withoutPath(err)) }

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func startsAsZip(file io.ReaderAt) bool {
	var head [len(zipMagic)]byte
	n, _ := file.ReadAt(head[:], 0) // a failure shows again when the file is read
	return string(head[:n]) == zipMagic || string(head[:n]) == "PK\x05\x06"
}

// isClutter reports whether a name in a folder or archive is known not to be data.
func isClutter(name string) bool {
	name = strings.ToLower(name)
	extension := path.Ext(name)
	switch strings.TrimSuffix(name, extension) {
	case "readme", "license", "licence", "copying", "changelog", "__macosx", "thumbs", "sha256sums", "md5sums":
		return true
	}
	switch extension {
	case ".md", ".pdf", ".png", ".jpg", ".ini", ".py", ".ipynb", ".sha256", ".md5":
		return true
	}
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
}

// Printable returns text as it is, or quoted if it could steer a terminal.
func Printable(text string) string {
	if text == "" || !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.Quote(text)
	}
	return text
}
