// Generate writes the pinned tables of the packages uts46 and suffix. It takes
// them from the versions of golang.org/x/net and golang.org/x/text in its go.mod,
// and its output does not depend on the version of Go.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	out := flag.String("out", "..", "the `folder` that holds uts46 and suffix")
	flag.Parse()
	if err := errors.Join(
		writeSuffixes(filepath.Join(*out, "suffix", "publicsuffixes.txt")),
		writeUnicode(filepath.Join(*out, "uts46", "unicode15.txt"), "15.0.0"),
		writeUnicode(filepath.Join(*out, "uts46", "unicode17.txt"), "17.0.0"),
	); err != nil {
		log.Fatal(err)
	}
}

// runGo runs the go command in a folder, and returns its output.
func runGo(dir string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", strings.Join(args, " "), err)
	}
	return string(output), nil
}

// packageDir returns the folder of a package under golang.org/x.
func packageDir(name string) (string, error) {
	dir, err := runGo(".", "list", "-f", "{{.Dir}}", "golang.org/x/"+name)
	return strings.TrimSpace(dir), err
}
