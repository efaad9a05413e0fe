package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A stamp says what is released. Its time is that of every packed file.
type stamp struct {
	version, commit string
	time            time.Time
}

var (
	sourceVersion = regexp.MustCompile(`var release = "(.*)"`)
	validVersion  = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.]+)?$`)
)

// earliest is 1980, where the times of a zip file begin.
const earliest = 315532800

func readStamp(version string) (stamp, error) {
	if version == "" {
		source, err := os.ReadFile("cmd/deepbf/version.go")
		found := sourceVersion.FindSubmatch(source)
		if found == nil {
			return stamp{}, cmp.Or(err, errors.New("cmd/deepbf/version.go names no release"))
		}
		version = string(found[1])
	}
	s := stamp{version: strings.TrimPrefix(version, "v"), commit: git("rev-parse", "--short=12", "HEAD")}
	if !validVersion.MatchString(s.version) {
		return s, fmt.Errorf("the version %q is not like 1.2.3 or 1.2.3-rc.1", version)
	}
	if git("status", "--porcelain", "--untracked-files=no") != "" {
		s.commit += "-modified"
	}
	seconds, err := strconv.ParseInt(cmp.Or(os.Getenv("SOURCE_DATE_EPOCH"), git("log", "-1", "--format=%ct"), "0"), 10, 64)
	if err != nil {
		return s, fmt.Errorf("SOURCE_DATE_EPOCH is not a number of seconds: %w", err)
	}
	s.time = time.Unix(max(seconds, earliest), 0).UTC()
	return s, nil
}

// git returns a command's output, or nothing if the source is no clone.
func git(args ...string) string {
	if _, err := os.Stat(".git"); err != nil {
		return ""
	}
	output, _ := exec.Command("git", args...).Output()
	return strings.TrimSpace(string(output))
}
