package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

// debianPackage returns the .deb that deb/nfpm.yaml makes of an archive's files.
func (b builder) debianPackage(arch string, files []file) ([]byte, error) {
	dir := filepath.Join(b.work, "deb-"+arch)
	control, err := readFiles(".ci/release/", ".ci/release/deb/*")
	if err != nil {
		return nil, err
	}
	for _, f := range append(control, files...) {
		path := filepath.Join(dir, f.name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return nil, err
		}
		if err := os.WriteFile(path, f.data, f.mode()); err != nil {
			return nil, err
		}
		if err := os.Chmod(path, f.mode()); err != nil { // whatever the umask
			return nil, err
		}
	}
	// With the program's flags, nfpm shares its compiled standard library.
	env := append(goEnv(runtime.GOOS, runtime.GOARCH), "VERSION="+b.version, "ARCH="+arch, fmt.Sprint("SOURCE_DATE_EPOCH=", b.time.Unix()))
	if _, err := output(env, "go", "run", "-C", dir, "-trimpath", "-gcflags=all=-dwarf=false", nfpm,
		"package", "--config", "deb/nfpm.yaml", "--target", "deepbf.deb"); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, "deepbf.deb"))
}
