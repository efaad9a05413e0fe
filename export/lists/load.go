package lists

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/list"
)

// Config says which lists to read, and how.
type Config struct {
	// Block and Allow are paths of files, folders or archives.
	Block, Allow []string
	// Column names the column that holds the entries, in lists that are tables.
	// Empty leaves the choice to the reader.
	Column string
	// AllowShrink lets Reload take a list that has lost most of its entries.
	AllowShrink bool
	// Notify is told what the reader chose, and what it left out. Nil means nobody is.
	Notify func(notice string)
}

// ErrShrunk says that a list has less than half of the entries that it had.
var ErrShrunk = errors.New("the list has lost most of its entries")

// Load reads the lists, for detect.Config.Lists. It streams them, and keeps about
// 12 bytes of each entry. An empty list gets a notice; one that has lines and
// nothing to use, or of which much is not understood, is an error.
func Load(ctx context.Context, cfg Config) (*export.ListSet, error) { return Reload(ctx, cfg, nil) }

// Reload is Load for lists that replace old, such as a detector's Lists. A failed
// download must not lift every block, so a list that is now empty or has lost
// most of its entries is an error, which wraps ErrShrunk.
func Reload(ctx context.Context, cfg Config, old *export.ListSet) (*export.ListSet, error) {
	var builder list.Builder
	infos, err := cfg.read(ctx,
		func(name string, allow bool) { builder.File(name, list.ActionOf(allow)) },
		func(r dataset.Rule) error { return builder.Add(r.Rule) })
	if err != nil {
		return nil, err
	}
	for _, before := range old.Info() {
		at := slices.IndexFunc(infos, func(now export.ListInfo) bool { return now.Name == before.Name && now.Allow == before.Allow })
		if at >= 0 && 2*infos[at].Entries < before.Entries && !cfg.AllowShrink {
			return nil, fmt.Errorf("%s: %w: it has %d, and had %d", before.Name, ErrShrunk, infos[at].Entries, before.Entries)
		}
	}
	return builder.Set(infos...), nil
}

// read calls begin for each file that has rules, and then add for each of them.
func (cfg Config) read(ctx context.Context, begin func(file string, allow bool), add func(dataset.Rule) error) ([]export.ListInfo, error) {
	notify := cfg.Notify
	if notify == nil {
		notify = func(string) {}
	}
	var infos []export.ListInfo
	// onlyExceptions is a block list that has nothing else, and is of use only beside another.
	onlyExceptions, blocks := "", 0
	for i, path := range slices.Concat(cfg.Block, cfg.Allow) {
		info := export.ListInfo{Name: path, Allow: i >= len(cfg.Block), Modified: modified(path)}
		class, file, exceptions := dataset.Malicious, "", 0
		if info.Allow {
			class = dataset.Benign
		}
		files, err := dataset.Scanner{Column: cfg.Column, Notify: notify}.Rules(ctx, path, class, func(r dataset.Rule) error {
			if r.File != file {
				file = r.File
				begin(file, info.Allow)
			}
			if r.Kind != "" {
				if info.Entries++; r.Exception || r.Badfilter {
					exceptions++
				}
			}
			return add(r)
		})
		if err == nil {
			err = account(path, info.Entries, files, notify)
		}
		if err != nil {
			return nil, err
		}
		if !info.Allow {
			if blocks += info.Entries - exceptions; exceptions > 0 && exceptions == info.Entries {
				onlyExceptions = path
				notify(path + ": the list has only exceptions, and blocks nothing")
			}
		}
		info.Digest = digest(files)
		infos = append(infos, info)
	}
	if onlyExceptions != "" && blocks == 0 {
		return nil, fmt.Errorf("%s lists no host or URL to block; is it an allow list?", onlyExceptions)
	}
	return infos, nil
}

// account tells of the rows that were left out, and refuses a list of nothing else.
func account(path string, entries int, files []dataset.File, notify func(string)) error {
	for _, file := range files {
		if file.Skipped > 0 && entries == 0 {
			return fmt.Errorf("%s lists no host or URL to use: %s", path, file)
		} else if file.Skipped > 0 {
			notify(file.String())
		}
	}
	if entries == 0 {
		notify(path + ": the list is empty")
	}
	return nil
}

func digest(files []dataset.File) string {
	if len(files) == 1 {
		return files[0].SHA256
	}
	sum := sha256.New()
	for _, file := range files {
		sum.Write([]byte(file.SHA256))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// modified returns the time of the newest file at a path, or the present for a pipe.
func modified(path string) (newest time.Time) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	_ = filepath.WalkDir(path, func(at string, _ fs.DirEntry, _ error) error { // reading the list reports any trouble
		if info, err := os.Stat(at); err == nil && info.Mode().IsRegular() && info.ModTime().After(newest) {
			newest = info.ModTime()
		}
		return nil
	})
	if newest.IsZero() {
		newest = time.Now()
	}
	return newest.UTC()
}
