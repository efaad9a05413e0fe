package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"sync"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats.go"
)

// Work serves the runs on the server at cfg.URL, one after another, until the
// context ends; it then hands back its candidates and returns nil. load turns a
// run's payload into its training function. If the only runs on the server are
// of another version, Work returns an error.
func Work(ctx context.Context, cfg Config, load func(payload []byte) (evolve.TrainFunc, error)) error {
	if cfg.URL == "" || cfg.Workers < 1 {
		return errors.New("a worker needs a NATS server's URL, and room for at least one candidate")
	}
	if err := cfg.Validate(); err != nil {
		return err
	}
	l, err := dial(ctx, cfg, nil)
	if err == nil {
		defer l.close()
		err = (&worker{link: l, load: load, news: make(chan *nats.Msg, 1024)}).serveAll(ctx)
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

type worker struct {
	*link
	load func([]byte) (evolve.TrainFunc, error)
	// news delivers the runs' announcements.
	news chan *nats.Msg
	// train is for the data with this digest, and is kept between runs.
	digest string
	train  evolve.TrainFunc
}

func (w *worker) serveAll(ctx context.Context) error {
	if _, err := w.conn.ChanSubscribe(announceSubject, w.news); err != nil {
		return err
	}
	for {
		w.notice("waiting for a run on " + w.name)
		run, digest, err := w.join(ctx)
		if err != nil {
			return err
		}
		if err := w.serve(ctx, run, digest); err != nil {
			return err
		}
	}
}

// runID keeps a stray announcement from naming other subjects.
var runID = regexp.MustCompile(`^[A-Z2-7]{1,64}$`)

// listen returns the next announcement, or the zero one after a quiet beat.
func (w *worker) listen(ctx context.Context) (announcement, error) {
	select {
	case <-ctx.Done():
		return announcement{}, ctx.Err()
	case m := <-w.news:
		var a announcement
		if json.Unmarshal(m.Data, &a) == nil && runID.MatchString(a.Run) {
			return a, nil
		}
	case <-time.After(w.cfg.beat()):
	}
	return announcement{}, w.broken()
}

// join waits for a run that admits this worker. After a refusal it listens for
// a few beats more, since runs of several versions may share the server.
func (w *worker) join(ctx context.Context) (run, digest string, err error) {
	host, _ := os.Hostname()
	me := joining{protocol, w.cfg.Version, fmt.Sprintf("%s/%d", host, os.Getpid())}
	var refusal error
	var deadline time.Time
	for refusal == nil || time.Now().Before(deadline) {
		a, err := w.listen(ctx)
		if err != nil {
			return "", "", err
		}
		if a.Run == "" || a.Ended {
			continue
		}
		reply, err := ask[welcome](ctx, w.link, joinSubject(a.Run), me)
		if err == nil && reply.Digest != "" {
			return a.Run, reply.Digest, nil
		}
		if err == nil && refusal == nil {
			refusal = fmt.Errorf("refused: the run's version is %.80q and this worker's is %q; use the same build on both", reply.Version, me.Version)
			deadline = time.Now().Add(3 * w.cfg.beat())
		}
	}
	return "", "", refusal
}

// serve trains a run's candidates until it ends or falls silent.
func (w *worker) serve(ctx context.Context, run, digest string) error {
	alive, leave := context.WithCancel(ctx)
	var watching sync.WaitGroup
	var lost error
	watching.Go(func() {
		defer leave()
		lost = w.watch(alive, run)
	})
	c := &crew{link: w.link, run: run}
	err := w.fetch(alive, digest)
	if err == nil {
		w.notice(fmt.Sprintf("joined run %.8s, training %d at a time", run, w.cfg.Workers))
		c.train = w.train
		err = c.work(alive)
		w.notice(fmt.Sprintf("left run %.8s after %d candidates", run, c.scored.Load()))
	}
	ended := alive.Err() != nil
	leave()
	watching.Wait()
	if ended {
		return cmp.Or(ctx.Err(), lost)
	}
	return err
}

// watch returns nil when a run has ended, or has been silent for a lease while
// the server was there.
func (w *worker) watch(ctx context.Context, run string) error {
	for heard := time.Now(); time.Since(heard) < w.cfg.lease(); {
		a, err := w.listen(ctx)
		if err != nil || a.Run == run && a.Ended {
			return err
		}
		if a.Run == run || !w.conn.IsConnected() {
			heard = time.Now()
		}
	}
	return nil
}

// fetch makes w.train the training function for the data with a digest.
func (w *worker) fetch(ctx context.Context, digest string) (err error) {
	if digest == w.digest {
		return nil
	}
	w.digest, w.train = "", nil
	payload, err := w.download(ctx, digest)
	for ; err != nil; payload, err = w.download(ctx, digest) {
		if err := pause(ctx, w.cfg.beat()); err != nil {
			return err
		}
		w.notice(fmt.Sprintf("cannot fetch the run's data (%q); trying again", err))
	}
	if digestOf(payload) != digest {
		return errors.New("the data on the server does not match the run's digest")
	}
	if w.train, err = w.load(payload); err != nil {
		return err
	}
	w.digest = digest
	return nil
}

func (w *worker) download(ctx context.Context, digest string) ([]byte, error) {
	brief, cancel := w.bounded(ctx, defaultLease)
	defer cancel()
	store, err := w.js.ObjectStore(brief, bucketName)
	if err != nil {
		return nil, err
	}
	var payload []byte
	err = w.transfer(ctx, defaultLease, func(ctx context.Context, watch func(io.Reader) io.Reader) error {
		object, err := store.Get(ctx, digest)
		if err != nil {
			return err
		}
		defer object.Close() //nolint:errcheck // only read from
		payload, err = io.ReadAll(watch(object))
		return err
	})
	return payload, err
}
