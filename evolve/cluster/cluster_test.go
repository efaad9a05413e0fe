package cluster

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats-server/v2/server"
)

const anyPort = "127.0.0.1:0"

// payload spans several chunks of the object store.
var payload = []byte(strings.Repeat("rows", 100_000))

func config(cfg Config) Config {
	cfg.testLease = time.Second
	return cfg
}

// load stands in for training: fitness depends on the data and the task alone.
func load(data []byte) (evolve.TrainFunc, error) {
	return func(_ context.Context, task evolve.Task) (evolve.Result, error) {
		fitness := float64((task.Seed+uint64(len(data)))%1000) / 1001
		return evolve.Result{Status: evolve.Trained, Fitness: fitness, Curve: []float64{fitness}, Loss: float64(len(task.Cutoffs))}, nil
	}, nil
}

var train, _ = load(payload)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// patient turns a hang into a failure.
func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func open(t *testing.T, cfg Config) *Run {
	t.Helper()
	run := must(Open(patient(t), config(cfg), payload, train))(t)
	t.Cleanup(func() {
		if err := run.Close(); err != nil {
			t.Error(err)
		}
	})
	return run
}

// work runs a worker in this process until the test ends.
func work(t *testing.T, cfg Config, load func([]byte) (evolve.TrainFunc, error)) {
	cfg.Workers = 2
	ended := make(chan error)
	go func() { ended <- Work(t.Context(), config(cfg), load) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
}

func startServer(options *server.Options) (*server.Server, error) {
	options.Host, options.NoSigs = "127.0.0.1", true
	if options.Port == 0 {
		options.Port = server.RANDOM_PORT
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	if s.Start(); !s.ReadyForConnections(30 * time.Second) {
		return nil, errors.New("the server did not start")
	}
	return s, nil
}

func serve(t *testing.T, options *server.Options) *server.Server {
	options.StoreDir = t.TempDir()
	s := must(startServer(options))(t)
	t.Cleanup(s.Shutdown)
	return s
}

// search starts a small search, and returns a function that waits for it and
// compares it with a local one. The search refuses a score that comes twice.
func search(t *testing.T, e evolve.Evaluator) (finish func()) {
	cfg := must(evolve.Preset("quick"))(t)
	want := must(evolve.Search(t.Context(), cfg, evolve.Local(1, train), nil))(t)
	var got *evolve.History
	ended := make(chan error, 1)
	ctx := patient(t)
	go func() {
		var err error
		got, err = evolve.Search(ctx, cfg, e, nil)
		ended <- err
	}()
	return func() {
		t.Helper()
		if err := <-ended; err != nil {
			t.Error(err)
		} else if !reflect.DeepEqual(got, want) {
			t.Errorf("the search differs from a local one:\n got %+v\nwant %+v", got.Generations, want.Generations)
		}
	}
}

func TestRunTrainsByItself(t *testing.T) {
	t.Parallel()
	search(t, open(t, Config{Listen: anyPort, Workers: 2}))()
}

func TestWorkerServesRunsInTurnAndLoadsDataOnce(t *testing.T) {
	t.Parallel()
	s := serve(t, &server.Options{JetStream: true})
	var loads atomic.Int32
	work(t, Config{URL: s.ClientURL()}, func(data []byte) (evolve.TrainFunc, error) {
		loads.Add(1)
		return load(data)
	})
	// Two runs wait at once, with the same data. The first to end deletes it.
	ended := make(chan error)
	for range 2 {
		run := must(Open(patient(t), config(Config{URL: s.ClientURL()}), payload, nil))(t)
		finish := search(t, run)
		go func() {
			finish()
			ended <- run.Close()
		}()
	}
	if err := errors.Join(<-ended, <-ended); err != nil {
		t.Error(err)
	}
	if n := loads.Load(); n != 1 {
		t.Errorf("the data was loaded %d times", n)
	}
	if left := must(s.Jsz(nil))(t); left.Bytes > 10_000 {
		t.Errorf("the runs left %d bytes on the server", left.Bytes)
	}
}

func TestOtherVersionIsRefused(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort, Version: "1.0"})
	finish := search(t, run)
	err := Work(patient(t), config(Config{URL: run.URL(), Version: "1.1", Workers: 1}), func([]byte) (evolve.TrainFunc, error) {
		return nil, errors.New("a refused worker got the data")
	})
	if want := `the run's version is "1.0" and this worker's is "1.1"`; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %s", err, want)
	}
	work(t, Config{URL: run.URL(), Version: "1.0"}, load)
	finish()
}

func TestErrorsEndEvaluate(t *testing.T) {
	t.Parallel()
	tasks, broken := []evolve.Task{{ID: "a"}}, errors.New("broken")
	refuse := func(evolve.Task, evolve.Result) error { return broken }

	if err := open(t, Config{Listen: anyPort, Workers: 1}).Evaluate(patient(t), tasks, refuse); !errors.Is(err, broken) {
		t.Errorf("when the score cannot be saved: got %v", err)
	}
	brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := open(t, Config{Listen: anyPort}).Evaluate(brief, tasks, refuse); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("with no worker: got %v", err)
	}
	failing := func(context.Context, evolve.Task) (evolve.Result, error) { return evolve.Result{}, broken }
	run := must(Open(patient(t), config(Config{Listen: anyPort, Workers: 1}), payload, failing))(t)
	if err := errors.Join(run.Evaluate(patient(t), tasks, nil), run.Close()); !errors.Is(err, broken) {
		t.Errorf("when training fails: got %v", err)
	}
}

func TestUnusableServers(t *testing.T) {
	t.Parallel()
	plain := serve(t, &server.Options{})
	for want, cfg := range map[string]Config{
		"has no JetStream": {URL: plain.ClientURL()},
		"cannot listen on": {Listen: plain.Addr().String()},
	} {
		if _, err := Open(patient(t), config(cfg), payload, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
