// Package outfile writes the files that deepBF produces. A file appears whole or
// not at all, and gets the permissions that a shell's ">" would leave it with.
package outfile

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// Write puts data in the file at path. A new file's mode is 0666 less the umask.
// A file that is replaced keeps its mode and, where the user may set them, its
// owner and group. A symbolic link is followed, and a device or pipe written to.
func Write(path string, data []byte) error { return WriteMode(path, data, 0o666) }

// WriteMode is [Write] with another mode for a new file, such as 0600 for a secret.
func WriteMode(path string, data []byte, mode fs.FileMode) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = replace(followLinks(path), data, mode, nil)
	case err != nil:
	case old.IsDir():
		err = syscall.EISDIR
	case old.Mode().IsRegular():
		err = replace(followLinks(path), data, 0o600, old)
	default:
		err = os.WriteFile(path, data, mode)
	}
	if err == nil {
		return nil
	}
	// The temporary file's name would only confuse.
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: err}
}

// followLinks returns the place that path leads to, where no file need be yet.
// It cleans no path, since ".." after a linked folder is not the folder above.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target
		}
		path = target
	}
	return path
}

// replace writes a temporary file beside path, and renames it. A crash can leave
// that file behind, named ".tmp-", the name and digits.
func replace(path string, data []byte, mode fs.FileMode, old fs.FileInfo) error {
	const maxName = 200 // leaves room for the rest within a file system's 255 bytes
	dir, name := filepath.Split(path)
	if len(name) > maxName {
		name = ""
	}
	f, err := os.OpenFile(dir+".tmp-"+name+strconv.FormatUint(rand.Uint64(), 10), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if old != nil {
		// File systems without owners or modes refuse these, and lose nothing.
		keepOwner(f, old)
		_ = f.Chmod(old.Mode().Perm())
	}
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}
