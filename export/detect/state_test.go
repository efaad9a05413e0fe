package detect

import (
	"bufio"
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
)

var update = flag.Bool("update", false, "write the fixture anew; only for a new format version")

// session opens a detector, has it give the expected answers, and closes it.
func session(t *testing.T, bundle *export.Bundle, cfg Config, lines ...string) {
	t.Helper()
	d := open(t, bundle, cfg)
	expect(t, d.Check, lines...)
	must(t, d.Close())
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s never happened", what)
		}
	}
}

func edit(t *testing.T, path string, change func([]byte) []byte) {
	t.Helper()
	file, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, change(file), 0o600))
}

// usedState returns a copy of a state directory of format version 1. It blocks
// ours.test and allows ours.test/fine, and has learned new.test/1234567 and
// new.test/1234 under the fixture bundle.
func usedState(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	return dir
}

func TestStateFixture(t *testing.T) {
	if *update {
		fixSeeds(t)
		must(t, os.RemoveAll("testdata/v1"))
		must(t, Correct("testdata/v1", correction(t, Block, "ours.test"), correction(t, Allow, "ours.test/fine")))
		session(t, fixtureBundle(t), Config{StateDir: "testdata/v1"}, "block model new.test/1234567", "allow model new.test/1234")
		locks, _ := filepath.Glob("testdata/v1/*.lock")
		for _, lock := range locks {
			must(t, os.Remove(lock))
		}
	}
	session(t, fixtureBundle(t), Config{StateDir: usedState(t)}, "block blocklist a.ours.test", "allow allowlist ours.test/fine",
		"block malicious-filter new.test/1234567", "allow benign-filter new.test/1234")
}

func TestSavedVerdictsBelongToOneBundleAndThreshold(t *testing.T) {
	bundle, dir := fixtureBundle(t), usedState(t)
	session(t, bundle, Config{StateDir: dir, ModelOnly: true}, "allow model new.test/1234", "block blocklist ours.test")
	session(t, bundle, Config{StateDir: dir, Capacity: 10}, "allow benign-filter new.test/1234")
	session(t, bundle, Config{StateDir: dir, Threshold: toy.From3Digits}, "block model new.test/1234")
	session(t, bundle, Config{StateDir: dir, Threshold: toy.From3Digits}, "block malicious-filter new.test/1234")
	session(t, bundle, Config{StateDir: dir}, "allow benign-filter new.test/1234")
	session(t, toy.Bundle(t, toy.Recipe(t)), Config{StateDir: dir}, "allow model new.test/1234", "block blocklist ours.test")
}

func TestDetectorsShareADirectory(t *testing.T) {
	bundle, cfg := fixtureBundle(t), Config{StateDir: filepath.Join(t.TempDir(), "new", "state"), SaveEvery: time.Millisecond}
	a, b := open(t, bundle, cfg), open(t, bundle, cfg)
	for _, verdict := range []Verdict{Block, Allow, Block} { // the file's size stays the same
		must(t, a.Correct(correction(t, verdict, "ours.test")))
		eventually(t, "the other detector's correction", func() bool { return b.Check("ours.test/"+string(verdict)).Verdict == verdict })
	}
	must(t, b.Correct(correction(t, "", "ours.test")))
	eventually(t, "the withdrawal", func() bool { return len(a.Corrections()) == 0 })

	a.Check("a.test/")
	b.Check("b.test/")
	eventually(t, "a periodic save by both", func() bool {
		c := open(t, bundle, Config{StateDir: cfg.StateDir, SaveEvery: time.Hour})
		defer c.stop()
		l := c.setup.Load().learned
		return l.lookup(c.digest("a.test/")) != "" && l.lookup(c.digest("b.test/")) != ""
	})
}

func TestJournalStaysBoundedAndKeepsTheNewest(t *testing.T) {
	const capacity, rounds, each = 100, 30, 45
	fixSeeds(t)
	bundle, cfg := fixtureBundle(t), Config{StateDir: t.TempDir(), Capacity: capacity}
	d := open(t, bundle, cfg)
	for n := range rounds * each {
		if d.Check(toy.Key(n, 0)); (n+1)%each != 0 {
			continue
		}
		must(t, d.save())
		info, err := os.Stat(filepath.Join(cfg.StateDir, "learned-benign"))
		must(t, err)
		if info.Size() > longestHeader+2*capacity*recordSize {
			t.Fatalf("the journal has grown to %d bytes", info.Size())
		}
	}
	restarted := open(t, bundle, cfg)
	for n := rounds*each - capacity; n < rounds*each; n++ {
		expect(t, restarted.Check, "allow benign-filter "+toy.Key(n, 0))
	}
	expect(t, restarted.Check, "allow model "+toy.Key(0, 0))
}

func TestDamageToLearnedVerdictsCostsOnlyThem(t *testing.T) {
	flipLast := func(file []byte) []byte { file[len(file)-2] ^= 1; return file }
	for _, test := range []struct {
		name    string
		change  func([]byte) []byte
		source  string
		reports int
	}{
		{"learned-benign", func(file []byte) []byte { return append(file, "torn"...) }, "benign-filter", 0},
		{"learned-benign", func(file []byte) []byte { return append(file, make([]byte, 3*recordSize)...) }, "benign-filter", 1},
		{"learned-benign", flipLast, "model", 1},
		{"learned-benign", func([]byte) []byte { return nil }, "model", 1},
		{"seed", flipLast, "model", 1},
	} {
		var reports []error
		cfg := Config{StateDir: usedState(t), OnError: func(err error) { reports = append(reports, err) }}
		edit(t, filepath.Join(cfg.StateDir, test.name), test.change)
		session(t, fixtureBundle(t), cfg, "allow "+test.source+" new.test/1234", "block blocklist ours.test", "allow model later.test")
		if len(reports) != test.reports {
			t.Errorf("%s: got the reports %v, want %d", test.name, reports, test.reports)
		}
		session(t, fixtureBundle(t), cfg, "allow benign-filter new.test/1234", "allow benign-filter later.test")
	}
}

func TestUnreadableStateIsRefusedAndLeftAlone(t *testing.T) {
	for _, test := range []struct{ name, old, text, want string }{
		{"corrections", "block", "allow", "damaged or was edited"},
		{"corrections", " 1 ", " 2 ", "newer release"},
		{"seed", " 1 ", " 2 ", "newer release"},
		{"learned-malicious", " 1 ", " 2 ", "newer release"},
	} {
		dir := usedState(t)
		path := filepath.Join(dir, test.name)
		var before []byte
		edit(t, path, func(file []byte) []byte {
			before = bytes.Replace(file, []byte(test.old), []byte(test.text), 1)
			return before
		})
		if _, err := New(fixtureBundle(t), Config{StateDir: dir}); err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %s and %q", err, path, test.want)
		}
		if err := Correct(dir, correction(t, Block, "a.test")); (err != nil) != (test.name == correctionsFile) {
			t.Errorf("correcting with a bad %s: got %v", test.name, err)
		}
		if after, _ := os.ReadFile(path); !bytes.Equal(after, before) {
			t.Errorf("%s was written over", test.name)
		}
	}
}

func TestRunningDetectorKeepsItsCorrectionsWhenTheFileIsDamaged(t *testing.T) {
	dir := usedState(t)
	d := open(t, fixtureBundle(t), Config{StateDir: dir})
	edit(t, filepath.Join(dir, correctionsFile), func(file []byte) []byte { return file[:len(file)-3] })
	eventually(t, "the report", func() bool { return d.Stats().StateErrors > 0 })
	expect(t, d.Check, "block blocklist ours.test")
}

// TestChildProcess is not a test but the process that the next one kills. It
// learns and corrects without end, and prints each correction once it is made.
func TestChildProcess(t *testing.T) {
	dir := os.Getenv("DEEPBF_TEST_CHILD_STATE")
	if dir == "" {
		t.Skip("runs only as another test's child")
	}
	d := open(t, fixtureBundle(t), Config{StateDir: dir, Capacity: 50, SaveEvery: time.Millisecond})
	for n := range 100_000 {
		host := fmt.Sprintf("p%d-%d.test", os.Getpid(), n)
		for i := range 20 {
			d.Check(toy.Key(20*n+i, i%12))
		}
		must(t, d.Correct(correction(t, Block, host)))
		fmt.Println(host)
	}
}

func TestAcknowledgedCorrectionsSurviveKilledProcesses(t *testing.T) {
	dir := t.TempDir()
	acknowledged := make(chan []string)
	const children = 4
	for child := range children {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestChildProcess$")
		cmd.Env = append(os.Environ(), "DEEPBF_TEST_CHILD_STATE="+dir)
		out, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		go func() {
			var hosts []string
			for lines := bufio.NewScanner(out); lines.Scan(); {
				if hosts = append(hosts, lines.Text()); len(hosts) == 10*(child+1) {
					_ = cmd.Process.Kill()
				}
			}
			_ = cmd.Wait()
			acknowledged <- hosts
		}()
	}
	var hosts []string
	for range children {
		hosts = slices.Concat(hosts, <-acknowledged)
	}
	d := open(t, fixtureBundle(t), Config{StateDir: dir, OnError: func(err error) { t.Error(err) }})
	for _, host := range hosts {
		expect(t, d.Check, "block blocklist "+host)
	}
	if len(hosts) < 100 {
		t.Errorf("only %d corrections were acknowledged", len(hosts))
	}
	must(t, d.Correct(correction(t, Block, "last.test")))
	if left, _ := filepath.Glob(filepath.Join(dir, ".tmp-"+correctionsFile+"*")); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}

// FuzzStateFile puts any bytes in one file of a state directory. Corrections
// are given a sound checksum, so that their parser is reached.
func FuzzStateFile(f *testing.F) {
	names := []string{correctionsFile, seedFile, "learned-benign"}
	for i, name := range names {
		file, err := os.ReadFile(filepath.Join("testdata/v1", name))
		must(f, err)
		f.Add(uint8(i), file)
	}
	bundle := fixtureBundle(f)
	f.Fuzz(func(t *testing.T, which uint8, file []byte) {
		dir, name := usedState(t), names[int(which)%len(names)]
		if _, body, err := cutHeader(name, file); err == nil && name == correctionsFile {
			file = append(header(name, checksum(body)), body...)
		}
		must(t, os.WriteFile(filepath.Join(dir, name), file, 0o600))
		d, err := New(bundle, Config{StateDir: dir, Capacity: 10})
		if err != nil {
			return
		}
		must(t, d.Correct())
		must(t, d.Close())
		if again, err := Corrections(dir); err != nil || !slices.Equal(again, d.Corrections()) {
			t.Errorf("wrote %v, read %v, %v", d.Corrections(), again, err)
		}
	})
}
