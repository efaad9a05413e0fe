package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats.go/jetstream"
)

// Run is an [evolve.Evaluator] whose candidates train wherever a worker is.
type Run struct {
	queue  queue
	ledger ledger
	// own is the embedded server, or nil.
	own *embedded

	// stop ends the goroutines in background. failure holds the error that ended
	// this process's workers.
	stop       context.CancelFunc
	background sync.WaitGroup
	failure    chan error
}

// Open connects to NATS, or starts the embedded server, and uploads the payload
// from which workers make their training function. This process's cfg.Workers
// use local instead. The run must be closed.
func Open(ctx context.Context, cfg Config, payload []byte, local evolve.TrainFunc) (*Run, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	r := &Run{
		queue:  queue{run: rand.Text(), digest: digestOf(payload), payload: payload},
		ledger: ledger{lease: cfg.lease()}, stop: func() {}, failure: make(chan error, 1),
	}
	if err := r.connect(ctx, cfg); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	ctx, r.stop = context.WithCancel(context.WithoutCancel(ctx))
	r.background.Go(func() {
		for r.announce(false); pause(ctx, cfg.beat()) == nil; {
			r.announce(false)
		}
	})
	if cfg.Workers > 0 {
		r.background.Go(func() { r.failure <- (&crew{link: r.queue.link, run: r.queue.run, train: local}).work(ctx) })
	}
	if host, _, _ := cfg.address(); r.own != nil && !loopback(host) && cfg.CertFile == "" {
		r.queue.notice("without TLS, the token and the training data cross the network unencrypted")
	}
	return r, nil
}

func (r *Run) connect(ctx context.Context, cfg Config) (err error) {
	if cfg.Listen != "" {
		if r.own, err = embed(cfg); err != nil {
			return err
		}
		r.queue.storage = jetstream.MemoryStorage
	}
	if r.queue.link, err = dial(ctx, cfg, r.own); err != nil {
		return err
	}
	if err := r.queue.prepare(ctx); err != nil {
		return err
	}
	return errors.Join(
		answer(r.queue.link, joinSubject(r.queue.run), r.admit),
		answer(r.queue.link, reportSubject(r.queue.run), func(news report) order { return r.ledger.record(news, time.Now()) }),
	)
}

// URL returns the server's address, without any password or token.
func (r *Run) URL() string { return r.queue.name }

func (r *Run) announce(ended bool) {
	if data, err := json.Marshal(announcement{r.queue.run, ended}); err == nil {
		_ = r.queue.conn.Publish(announceSubject, data) // the next one, or silence, says the same
	}
}

func (r *Run) admit(j joining) welcome {
	if version := r.queue.cfg.Version; j.Protocol != protocol || j.Version != version {
		r.queue.notice(fmt.Sprintf("refused worker %.80q: its version is %.80q, not %q", j.Name, j.Version, version))
		return welcome{Version: version}
	}
	r.queue.notice(fmt.Sprintf("worker %.80q joined", j.Name))
	return welcome{Version: j.Version, Digest: r.queue.digest}
}

// Evaluate queues the tasks, costliest first, and waits for their scores for as
// long as it takes workers to come or the server to return. One call may run at
// a time.
func (r *Run) Evaluate(ctx context.Context, tasks []evolve.Task, done func(evolve.Task, evolve.Result) error) error {
	tasks = slices.SortedStableFunc(slices.Values(tasks), func(a, b evolve.Task) int { return cmp.Compare(b.FLOPs, a.FLOPs) })
	scores := r.ledger.expect(tasks)
	defer r.ledger.expect(nil)

	// The queue is tended on the side, so that a slow server delays no score.
	var tending sync.WaitGroup
	defer tending.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	tending.Go(func() { cancel(r.tend(ctx, tasks)) })

	for range tasks {
		select {
		case s := <-scores:
			if err := done(s.task, s.result); err != nil {
				return err
			}
		case err := <-r.failure:
			r.failure <- err
			return err
		case <-ctx.Done():
			return cmp.Or(r.queue.broken(), ctx.Err())
		}
	}
	return nil
}

// tend keeps every unscored task either queued or in training, until the
// context ends or the connection does for good.
func (r *Run) tend(ctx context.Context, tasks []evolve.Task) error {
	q := &r.queue
	unsent, reconnects := tasks, q.conn.Stats().Reconnects
	for {
		empty, err := q.restore(ctx)
		if empty && len(unsent) == 0 {
			unsent = tasks
		}
		for err == nil && len(unsent) > 0 {
			if r.ledger.unattended(unsent[0].ID, time.Now()) {
				err = q.push(ctx, unsent[0])
			}
			if err == nil {
				unsent = unsent[1:]
			}
		}
		if err != nil && ctx.Err() == nil && q.conn.IsConnected() {
			q.notice(fmt.Sprintf("the queue is not working (%q); trying again", err))
		}
		if now := q.conn.Stats().Reconnects; err != nil || now != reconnects {
			reconnects = now
			r.ledger.forgive()
		}
		for _, task := range r.ledger.abandon(time.Now()) {
			q.notice(fmt.Sprintf("gave up on candidate %s, %s: %d workers died while training it", task.ID, task.Architecture, maxLosses))
		}
		if err := cmp.Or(pause(ctx, q.cfg.beat()), q.broken()); err != nil {
			return err
		}
	}
}

// Close frees the workers for another run, removes the run's data from the
// server and stops the embedded one.
func (r *Run) Close() error {
	r.stop()
	r.background.Wait()
	if r.queue.link != nil {
		r.announce(true)
		r.queue.remove()
		r.queue.close()
	}
	if r.own != nil {
		return r.own.close()
	}
	return nil
}
