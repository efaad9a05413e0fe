package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// A file has a name with forward slashes.
type file struct {
	name       string
	data       []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// A builder works in the checkout's folder, and keeps its own files in work.
type builder struct {
	stamp
	work string
}

// output runs a program with more environment variables, and returns what it prints.
func output(env []string, name string, args ...string) ([]byte, error) {
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	text, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", name, args[0], err)
	}
	return text, nil
}

// goEnv overrides the settings of the user's that would change a binary.
func goEnv(system, arch string) []string {
	return []string{
		"GOOS=" + system, "GOARCH=" + arch, "GOAMD64=v1", "GOARM64=v8.0", "CGO_ENABLED=0",
		"GOFLAGS=-buildvcs=false", "GOEXPERIMENT=", "GOFIPS140=off", "GOWORK=off",
		"GOGC=400", // which changes no output, and saves a quarter of the compiler's time
	}
}

// compile returns the path of the program for a target.
func (b builder) compile(system, arch string) (string, error) {
	path := filepath.Join(b.work, system+"-"+arch, "deepbf")
	if system == "windows" {
		path += ".exe"
	}
	_, err := output(goEnv(system, arch), "go", "build", "-trimpath", "-gcflags=all=-dwarf=false", "-o", path,
		"-ldflags=-s -w -X main.release="+b.version+" -X main.commit="+b.commit, "./cmd/deepbf")
	return path, err
}

// sharedFiles returns what every target gets: the manual and the completions.
func (b builder) sharedFiles() ([]file, error) {
	files, err := readFiles("", "README.md", "LICENSE*", "docs/*.md", "docs/*.png")
	if err != nil {
		return nil, err
	}
	program, err := b.compile(runtime.GOOS, runtime.GOARCH)
	if err != nil {
		return nil, err
	}
	for shell, name := range map[string]string{"bash": "deepbf.bash", "zsh": "_deepbf", "fish": "deepbf.fish", "powershell": "deepbf.ps1"} {
		script, err := output(nil, program, "completion", shell)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: "completions/" + name, data: script})
	}
	return files, nil
}

// targetFiles returns the program, its notices and, for Linux, the service's files.
func (b builder) targetFiles(system, arch string) ([]file, error) {
	path, err := b.compile(system, arch)
	if err != nil {
		return nil, err
	}
	program, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := notices(goEnv(system, arch))
	files := []file{{name: filepath.Base(path), data: program, executable: true}, {name: "NOTICES.txt", data: text}}
	if err != nil || system != "linux" {
		return files, err
	}
	service, err := readFiles("cmd/deepbf/", "cmd/deepbf/packaging/*")
	return append(files, service...), err
}

// readFiles returns the files that match the patterns, named without a prefix.
func readFiles(prefix string, patterns ...string) (files []file, err error) {
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name: strings.TrimPrefix(filepath.ToSlash(path), prefix), data: data})
		}
	}
	return files, nil
}

const noticesHeader = `deepbf is built with Go and the modules below, whose licences follow.
It also holds data derived from Unicode's (https://www.unicode.org/license.txt), and
the Public Suffix List (https://publicsuffix.org/, Mozilla Public License 2.0).
`

var licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|notice)([-.].*)?$`)

// notices returns the licences of the modules that are linked into the program.
func notices(env []string) ([]byte, error) {
	list, err := output(env, "go", "list", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{else}}Go\t{{.Root}}{{end}}", "./cmd/deepbf")
	if err != nil {
		return nil, err
	}
	text := []byte(noticesHeader)
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(list)))) {
		module, dir, found := strings.Cut(strings.TrimSpace(line), "\t")
		if !found {
			continue
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(text, "\n======== %s\n", module)
		for _, entry := range entries {
			if entry.IsDir() || !licenceName.MatchString(entry.Name()) {
				continue
			}
			licence, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "\n%s", licence)
		}
	}
	return text, nil
}
