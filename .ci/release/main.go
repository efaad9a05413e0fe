// Release builds every file of a release: an archive for each target, a Debian
// package for each Linux target, and their checksums. The same commit and the same
// version of Go give the same bytes, on any machine. Run it as "make release".
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	root := flag.String("root", "../..", "the checkout's `folder`")
	out := flag.String("out", "dist", "the `folder` to write to, from the checkout's")
	version := flag.String("version", "", "the `version` to stamp in (default: the source's)")
	targets := flag.String("targets", "", "the `systems` to build for (default: "+strings.Join(allTargets, " ")+")")
	flag.Parse()
	if err := os.Chdir(*root); err != nil {
		log.Fatal(err)
	}
	if err := release(*out, *version, strings.Fields(*targets)); err != nil {
		log.Fatal(err)
	}
}

func release(out, version string, targets []string) error {
	if len(targets) == 0 {
		targets = allTargets
	}
	for _, target := range targets {
		if !slices.Contains(allTargets, target) {
			return fmt.Errorf("there is no target %q: give some of %s", target, strings.Join(allTargets, " "))
		}
	}
	stamp, err := readStamp(version)
	if err != nil {
		return err
	}
	work, err := os.MkdirTemp("", "deepbf-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work) //nolint:errcheck // temporary
	b := builder{stamp: stamp, work: work}
	shared, err := b.sharedFiles()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var checksums []byte
	for _, target := range targets {
		products, err := b.products(target, shared)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		for _, product := range products {
			if err := os.WriteFile(filepath.Join(out, product.name), product.data, 0o666); err != nil {
				return err
			}
			checksums = fmt.Appendf(checksums, "%x  %s\n", sha256.Sum256(product.data), product.name)
			log.Printf("wrote %s", filepath.Join(out, product.name))
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), checksums, 0o666)
}

// products returns the files that are released for a target.
func (b builder) products(target string, shared []file) ([]file, error) {
	system, arch, _ := strings.Cut(target, "/")
	files, err := b.targetFiles(system, arch)
	if err != nil {
		return nil, err
	}
	files = append(files, shared...)
	name := fmt.Sprintf("deepbf_%s_%s_%s", b.version, system, arch)
	if system == "windows" {
		archive, err := zipped(name, files, b.time)
		return []file{{name: name + ".zip", data: archive}}, err
	}
	archive, err := tarball(name, files, b.time)
	products := []file{{name: name + ".tar.gz", data: archive}}
	if err != nil || system != "linux" {
		return products, err
	}
	deb, err := b.debianPackage(arch, files)
	return append(products, file{name: fmt.Sprintf("deepbf_%s_%s.deb", b.version, arch), data: deb}), err
}
