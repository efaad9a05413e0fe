//go:build unix

package cluster

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats-server/v2/server"
)

const childVariable = "CLUSTER_TEST_CHILD"

// TestMain lets the test binary play "server DIR PORT", "node CONFIG" or "worker URL MANNER".
// A child ends with its standard input, so none outlives the test.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	resume := make(chan struct{})
	go func() {
		if _, err := os.Stdin.Read(make([]byte, 1)); err == nil {
			close(resume)
			_, _ = io.Copy(io.Discard, os.Stdin)
		}
		os.Exit(0)
	}()
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	var err error
	switch os.Args[1] {
	case "server":
		err = playServer(ctx, os.Args[2], os.Args[3])
	case "node":
		err = playNode(ctx, os.Args[2])
	default:
		err = playWorker(ctx, os.Args[2], os.Args[3], resume)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func playServer(ctx context.Context, dir, port string) error {
	number, _ := strconv.Atoi(port)
	s, err := startServer(&server.Options{JetStream: true, StoreDir: dir, Port: number})
	if err == nil {
		fmt.Println("ready", s.ClientURL())
		<-ctx.Done()
	}
	return err
}

// playWorker trains two at a time. A "held" worker finishes nothing until it is
// resumed. The task "poison" kills a worker, and "bystander" outlasts that.
func playWorker(ctx context.Context, url, manner string, resume <-chan struct{}) error {
	cfg := config(Config{URL: url, Workers: 2, Wait: time.Minute, Notice: func(m string) { fmt.Println(m) }})
	return Work(ctx, cfg, func(data []byte) (evolve.TrainFunc, error) {
		train, err := load(data)
		return func(ctx context.Context, task evolve.Task) (evolve.Result, error) {
			fmt.Println("training", task.ID)
			switch {
			case task.ID == "poison":
				time.Sleep(50 * time.Millisecond)
				os.Exit(3)
			case task.ID == "bystander":
				time.Sleep(500 * time.Millisecond)
			case manner == "held":
				select {
				case <-resume:
				case <-ctx.Done():
					return evolve.Result{}, ctx.Err()
				}
			}
			return train(ctx, task)
		}, err
	})
}

type child struct {
	*exec.Cmd
	t     *testing.T
	input io.Writer
	lines *bufio.Scanner
}

func spawn(t *testing.T, args ...string) *child {
	cmd := exec.CommandContext(patient(t), must(os.Executable())(t), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), childVariable+"=1"), os.Stderr
	c := &child{cmd, t, must(cmd.StdinPipe())(t), bufio.NewScanner(must(cmd.StdoutPipe())(t))}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.kill)
	return c
}

// await returns the rest of the child's next line that has a prefix.
func (c *child) await(prefix string) string {
	c.t.Helper()
	for c.lines.Scan() {
		if rest, ok := strings.CutPrefix(c.lines.Text(), prefix); ok {
			return strings.TrimSpace(rest)
		}
	}
	c.t.Fatalf("%v ended without saying %q", c.Args[1:], prefix)
	return ""
}

func (c *child) signal(s syscall.Signal) {
	if err := c.Process.Signal(s); err != nil {
		c.t.Fatal(err)
	}
}

func (c *child) resume() { must(c.input.Write([]byte{'\n'}))(c.t) }

func (c *child) kill() {
	_ = c.Process.Kill()
	_ = c.Wait()
}

func TestKilledWorker(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort})
	finish := search(t, run)
	victim := spawn(t, "worker", run.URL(), "held")
	victim.await("training")
	victim.kill()
	for range 3 {
		spawn(t, "worker", run.URL(), "prompt")
	}
	finish()
}

func TestCleanStopsAreNoDeaths(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort})
	finish := evaluate(t, run, "a")
	for range maxLosses {
		w := spawn(t, "worker", run.URL(), "held")
		w.await("training")
		w.signal(syscall.SIGTERM)
		if err := w.Wait(); err != nil {
			t.Fatal(err)
		}
	}
	time.Sleep(run.ledger.lease * 3 / 2)
	spawn(t, "worker", run.URL(), "prompt")
	if got := finish()["a"]; got.Status != evolve.Trained {
		t.Errorf("got %+v", got)
	}
}

// A frozen worker's candidate is trained elsewhere. It then wakes with a result
// that nobody waits for, and goes on to serve the next search.
func TestLateWorker(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort})
	finish := evaluate(t, run, "a")
	sleeper := spawn(t, "worker", run.URL(), "held")
	sleeper.await("training a")
	sleeper.signal(syscall.SIGSTOP)
	twin := spawn(t, "worker", run.URL(), "held")
	twin.await("training a")
	twin.resume()
	finish()
	twin.kill()

	finishSearch := search(t, run)
	sleeper.resume()
	sleeper.signal(syscall.SIGCONT)
	finishSearch()
}

func TestHeartbeatsKeepASlowCandidate(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort})
	finish := evaluate(t, run, "a")
	slow := spawn(t, "worker", run.URL(), "held")
	slow.await("training a")
	time.Sleep(run.ledger.lease * 5 / 2)
	consumer := must(run.queue.js.Consumer(t.Context(), streamName, run.queue.run))(t)
	if n := consumer.CachedInfo().Delivered.Consumer; n != 1 {
		t.Errorf("the candidate was delivered %d times", n)
	}
	slow.resume()
	finish()
}

func TestServerRestart(t *testing.T) {
	t.Parallel()
	for _, store := range []string{"kept", "lost"} {
		t.Run(store, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			first := spawn(t, "server", dir, "0")
			url := first.await("ready")
			finish := search(t, open(t, Config{URL: url}))
			survivor, victim := spawn(t, "worker", url, "held"), spawn(t, "worker", url, "held")
			survivor.await("training")
			victim.await("training")

			first.kill()
			victim.kill()
			survivor.resume()
			newcomer := spawn(t, "worker", url, "prompt")
			newcomer.await("waiting for a NATS server")
			if store == "lost" {
				dir = t.TempDir()
			}
			spawn(t, "server", dir, url[strings.LastIndex(url, ":")+1:])
			newcomer.await("joined")
			finish()
		})
	}
}

func TestWorkerOutlivesItsRun(t *testing.T) {
	t.Parallel()
	first := must(Open(patient(t), config(Config{Listen: anyPort}), payload, nil))(t)
	w := spawn(t, "worker", first.URL(), "prompt")
	w.await("joined")
	// The server goes first, so that the worker hears no farewell.
	first.own.Shutdown()
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	search(t, open(t, Config{Listen: strings.TrimPrefix(first.URL(), "nats://")}))()
}

func TestPoisonFailsAlone(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort})
	finish := evaluate(t, run, "poison", "bystander")
	for range maxLosses {
		w := spawn(t, "worker", run.URL(), "prompt")
		w.await("training poison")
		_ = w.Wait()
	}
	spawn(t, "worker", run.URL(), "prompt")
	got := finish()
	if got["poison"].Status != evolve.Failed || !strings.Contains(got["poison"].Reason, "workers died") || got["bystander"].Status != evolve.Trained {
		t.Errorf("got %+v", got)
	}
}

// evaluate queues tasks, and returns a function that waits for their results.
func evaluate(t *testing.T, run *Run, ids ...string) (finish func() map[string]evolve.Result) {
	var tasks []evolve.Task
	for _, id := range ids {
		tasks = append(tasks, evolve.Task{ID: id})
	}
	results := map[string]evolve.Result{}
	ended := make(chan error, 1)
	ctx := patient(t)
	go func() {
		ended <- run.Evaluate(ctx, tasks, func(task evolve.Task, result evolve.Result) error {
			results[task.ID] = result
			return nil
		})
	}()
	return func() map[string]evolve.Result {
		t.Helper()
		if err := <-ended; err != nil || len(results) != len(ids) {
			t.Fatalf("got %v, %v", results, err)
		}
		return results
	}
}
