package detect

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/deepbf/deepbf/export/internal/toy"
)

// A limit on the size of files stands in for a full disk: a write gets part of
// the way, and fails.
func TestFullDiskLeavesThePreviousStateWhole(t *testing.T) {
	// The limit holds for a whole process, and this one may be writing a test log.
	const child = "DEEPBF_TEST_FULL_DISK"
	if os.Getenv(child) == "" {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), child+"=1")
		if out, err := cmd.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS")) {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	bundle, cfg := fixtureBundle(t), Config{StateDir: usedState(t)}
	d := open(t, bundle, cfg)
	for n := range 50 {
		d.Check(toy.Key(n, 0))
	}
	var unlimited syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &unlimited))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 90, Max: unlimited.Max}))
	corrected, saved := d.Correct(correction(t, Block, "a-name-that-does-not-fit.test")), d.save()
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &unlimited))
	if !errors.Is(corrected, syscall.EFBIG) || !errors.Is(saved, syscall.EFBIG) {
		t.Fatalf("got %v and %v, want both to fail", corrected, saved)
	}
	expect(t, d.Check, "allow model a-name-that-does-not-fit.test")

	cfg.OnError = func(err error) { t.Error(err) }
	session(t, bundle, cfg, "block blocklist ours.test", "allow benign-filter new.test/1234", "allow model "+toy.Key(0, 0))
	must(t, d.Close()) // with room again, nothing that was learned is lost
	session(t, bundle, cfg, "allow benign-filter "+toy.Key(49, 0))
}
