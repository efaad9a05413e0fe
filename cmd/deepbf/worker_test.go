package main

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A script cannot read the port from a command that is still running, so this
// test starts the processes itself.
func TestWorkersGiveTheLocalBundle(t *testing.T) {
	t.Parallel()
	for name, train := range map[string]string{
		"quick": "train --preset quick --population 6 --generations 2 --epochs 2 --final-epochs 1 --max-per-class 300 ",
		// This one searches twice: for its text encoder, and for its network.
		"web": "train --preset web --population 2 --generations 1 --encoder-passes 1 --final-epochs 1 --max-per-class 300 ",
	} {
		t.Run(name, func(t *testing.T) { compareWithWorkers(t, train) })
	}
}

func compareWithWorkers(t *testing.T, train string) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	dir := t.TempDir()
	deepbf := func(line string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, "deepbf", strings.Fields(line)...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), clusterTokenVariable+"=secret")
		return cmd
	}
	if output, err := deepbf(train + "-o local").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}

	run := deepbf(train + "-o shared --workers 0 --listen 127.0.0.1:0")
	stderr, err := run.StderrPipe()
	if err == nil {
		err = run.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	joined := false
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		t.Log(lines.Text())
		_, join, found := strings.Cut(lines.Text(), "workers can join with: deepbf ")
		for i := 0; found && !joined && i < 2; i++ {
			worker := deepbf(join)
			if err := worker.Start(); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = worker.Wait() }) // the context's end kills it
		}
		joined = joined || found
	}
	if err := run.Wait(); err != nil {
		t.Fatal(err)
	}
	bundle := func(run string) []byte {
		content, err := os.ReadFile(filepath.Join(dir, run, "model.bundle"))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	if !bytes.Equal(bundle("local"), bundle("shared")) {
		t.Error("the workers' bundle differs from the local one")
	}
}
