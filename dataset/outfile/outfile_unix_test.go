//go:build unix

package outfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, text string, mode fs.FileMode) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	info, err := os.Lstat(path)
	must(t, err)
	if string(got) != text || info.Mode() != mode {
		t.Errorf("%s: got %q with mode %v, want %q with %v", path, got, info.Mode(), text, mode)
	}
}

func TestModes(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))
	for umask, want := range map[int]fs.FileMode{0o022: 0o644, 0o077: 0o600, 0o002: 0o664} {
		syscall.Umask(umask)
		path := filepath.Join(t.TempDir(), strings.Repeat("n", 255))
		must(t, Write(path, []byte("new")))
		expect(t, path, "new", want)
		for _, kept := range []fs.FileMode{0o600, 0o666, 0o440} {
			must(t, os.Chmod(path, kept))
			must(t, Write(path, []byte(kept.String())))
			expect(t, path, kept.String(), kept)
		}
	}
}

func TestOwnerIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	must(t, Write(path, nil))
	if os.Chown(path, 12, 34) != nil {
		t.Skip("needs the right to give a file away")
	}
	must(t, Write(path, nil))
	var stat syscall.Stat_t
	if must(t, syscall.Stat(path, &stat)); stat.Uid != 12 || stat.Gid != 34 {
		t.Errorf("got the owner %d:%d, want 12:34", stat.Uid, stat.Gid)
	}
}

func TestLinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Symlink("target", filepath.Join(dir, "link")))
	for _, text := range []string{"first", "second"} {
		must(t, WriteMode(filepath.Join(dir, "link"), []byte(text), 0o600))
		expect(t, filepath.Join(dir, "target"), text, 0o600)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the folder holds %v, want the link and its target", entries)
	}
}

func TestErrorsNameTheFile(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]error{dir: syscall.EISDIR, filepath.Join(dir, "absent", "file"): syscall.ENOENT} {
		if err := Write(path, nil); !errors.Is(err, want) || err.Error() != "cannot write "+path+": "+want.Error() {
			t.Errorf("got %v, want %s and %v", err, path, want)
		}
	}
}
