package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestFilterBuildKeepsAListOnStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list")
	if err := os.WriteFile(path, []byte("a.test\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	list, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer list.Close() //nolint:errcheck // only read
	cmd := exec.CommandContext(t.Context(), "deepbf", "filter", "build", "-", "-o", path)
	cmd.Stdin = list
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), "is one of the lists") {
		t.Errorf("got %q, %v", out, err)
	}
}
