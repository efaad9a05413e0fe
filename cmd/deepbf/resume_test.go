//go:build unix

package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAKilledRunEndsWithTheSameBundle(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	train := func(before, run string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", before+
			"exec deepbf train --preset quick --population 6 --generations 12 --epochs 2 --final-epochs 2 --max-per-class 100 -o "+run)
		cmd.Dir = dir
		return cmd
	}
	finish := func(run string) []byte {
		if output, err := train("", run).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		bundle, err := os.ReadFile(filepath.Join(dir, run, "model.bundle"))
		residentMust(t, err)
		return bundle
	}
	want := finish("whole")

	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT, syscall.SIGKILL} {
		cmd := train("", "broken")
		stderr, err := cmd.StderrPipe()
		residentMust(t, err)
		residentMust(t, cmd.Start())
		for lines := bufio.NewScanner(stderr); lines.Scan() && !strings.Contains(lines.Text(), "best fitness"); {
		}
		residentMust(t, cmd.Process.Signal(signal))
		if err := cmd.Wait(); err == nil {
			t.Logf("the run ended before %v", signal)
		}
	}
	if !bytes.Equal(finish("broken"), want) {
		t.Error("the bundle differs after kills")
	}

	// A limit on the size of files, in blocks of 512 bytes, stands in for a full disk.
	for _, blocks := range []string{"1", "24", "40"} {
		if output, err := train("ulimit -f "+blocks+"; ", "full").CombinedOutput(); err == nil || !bytes.Contains(output, []byte("file too large")) {
			t.Fatalf("with room for %s blocks: got %v, want a failed write\n%s", blocks, err, output)
		}
	}
	if !bytes.Equal(finish("full"), want) {
		t.Error("the bundle differs after a full disk")
	}
}
