package detect

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/outfile"
	"github.com/gofrs/flock"
)

// stateDir is the path of a state directory. Each of its files starts with the
// line "deepbf NAME VERSION CHECK", and is read and written under NAME.lock.
// Locks are held briefly, and the system frees those of a process that dies.
type stateDir string

const (
	stateVersion = 1
	seedFile     = "seed"
	// lockPatience is how long to wait for a process that has stopped with a lock.
	lockPatience = 30 * time.Second
)

var (
	errDamaged = errors.New("the file is damaged or was edited")
	errNewer   = errors.New("the file was written by a newer release: upgrade deepbf")
)

func (s stateDir) path(name string) string { return filepath.Join(string(s), name) }

func (s stateDir) create() error {
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return fmt.Errorf("making the state directory: %w", err)
	}
	return nil
}

// locked runs work while nobody else, in any process, works on the named file.
func (s stateDir) locked(name string, work func(path string) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	lock := flock.New(s.path(name+".lock"), flock.SetPermissions(0o644))
	if _, err := lock.TryLockContext(ctx, 2*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("another process has held %s for %v", lock.Path(), lockPatience)
	} else if err != nil {
		return fmt.Errorf("state directory: %w", err)
	}
	defer lock.Close() //nolint:errcheck // closing the descriptor frees the lock in any case
	if err := work(s.path(name)); err != nil {
		return fmt.Errorf("%s: %w", s.path(name), err)
	}
	return nil
}

func header(path, check string) []byte {
	return fmt.Appendf(nil, "deepbf %s %d %s\n", filepath.Base(path), stateVersion, check)
}

// cutHeader returns the check word of a file's first line, and what follows it.
func cutHeader(path string, file []byte) (check string, body []byte, err error) {
	line, body, whole := bytes.Cut(file, []byte("\n"))
	words := strings.SplitN(string(line), " ", 5)
	if !whole || len(words) < 3 || words[0] != "deepbf" || words[1] != filepath.Base(path) {
		return "", nil, errDamaged
	}
	switch version, err := strconv.Atoi(words[2]); {
	case err == nil && version > stateVersion:
		return "", nil, errNewer
	case version != stateVersion || len(words) != 4:
		return "", nil, errDamaged
	}
	return words[3], body, nil
}

func checksum(body []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(body)) }

// readSealed returns the body of a file whose check word is its checksum.
func readSealed(path string) ([]byte, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	check, body, err := cutHeader(path, file)
	if err == nil && check != checksum(body) {
		err = errDamaged
	}
	return body, err
}

// replace makes a file appear whole, and durably, or leaves the old one. The
// caller holds the file's lock.
func replace(path, check string, body []byte, mode fs.FileMode) error {
	dir := filepath.Dir(path)
	// A writer that was killed leaves its temporary file behind.
	names, _ := os.ReadDir(dir)
	for _, entry := range names {
		if strings.HasPrefix(entry.Name(), ".tmp-"+filepath.Base(path)) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	if err := outfile.WriteMode(path, append(header(path, check), body...), mode); err != nil {
		return err
	}
	// Syncing the directory carries the rename through a power cut. Not every
	// system can do it.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// openState takes the seed and the corrections from the state directory. The
// first process there leaves its own seed for the rest.
func (d *Detector) openState() error {
	if err := d.state.create(); err != nil {
		return err
	}
	err := d.state.locked(seedFile, func(path string) error {
		body, err := readSealed(path)
		if err == nil {
			seed, malformed := strconv.ParseUint(strings.TrimSpace(string(body)), 16, 64)
			if malformed == nil {
				d.seed = seed
				return nil
			}
			err = errDamaged
		}
		if errors.Is(err, errDamaged) {
			d.report(fmt.Errorf("%s: %w; learning starts anew", path, err))
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		body = fmt.Appendf(nil, "%016x\n", d.seed)
		return replace(path, checksum(body), body, 0o600)
	})
	if err != nil {
		return err
	}
	return d.refreshCorrections()
}
