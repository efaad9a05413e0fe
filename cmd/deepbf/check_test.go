package main

import (
	"bufio"
	"bytes"
	"io"
	"os/exec"
	"strings"
	"testing"
)

// checkCommand runs the deepbf that TestMain puts on the path, on a bundle whose
// model blocks URLs that have six digits or more.
func checkCommand(t *testing.T, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), "deepbf", append([]string{"check", "--bundle", "../../export/testdata/v1.bundle"}, args...)...)
}

func TestCheckExitStatus(t *testing.T) {
	for arg, want := range map[string]int{"a.test": exitOK, "no url": exitOK, "a.test/123456": exitBlocked, "--bundle=missing": exitError} {
		cmd := checkCommand(t, arg)
		if _ = cmd.Run(); cmd.ProcessState.ExitCode() != want {
			t.Errorf("%s: got %v, want status %d", arg, cmd.ProcessState, want)
		}
	}
}

// Each answer is read before the next line is written, as a coprocess would.
func TestCheckAnswersEachLineAsItArrives(t *testing.T) {
	cmd := checkCommand(t)
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil || inErr != nil || outErr != nil {
		t.Fatal(err, inErr, outErr)
	}
	answers := bufio.NewReader(out)
	for _, step := range [][2]string{
		{"?", "error"},
		{"a.test", "allow  model"},
		{"a.test/" + strings.Repeat("x", 70_000), "error"},
		{"a.test/" + strings.Repeat("x", 2<<20), "error"},
		{"a.test/\x1b[2J\u202e\x00", "allow  model"},
		{"a.test", "allow  benign-filter"},
	} {
		if _, err := io.WriteString(in, step[0]+"\n"); err != nil {
			t.Fatal(err)
		}
		got, err := answers.ReadBytes('\n')
		if err != nil || !bytes.HasPrefix(got, []byte(step[1])) || bytes.ContainsAny(got, "\x1b\u202e\x00") {
			t.Errorf("%.40q: got %.80q, %v, want %s", step[0], got, err, step[1])
		}
	}
	if err := in.Close(); err != nil {
		t.Error(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}
