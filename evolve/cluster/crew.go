package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// crew trains one run's candidates in this process, cfg.Workers at a time.
type crew struct {
	*link
	run   string
	train evolve.TrainFunc
	// floor has a place for each worker. A candidate that trains alone takes all.
	floor  *semaphore.Weighted
	scored atomic.Int64
}

// work returns when the context ends or the training function fails.
func (c *crew) work(ctx context.Context) error {
	c.floor = semaphore.NewWeighted(int64(c.cfg.Workers))
	group, ctx := errgroup.WithContext(ctx)
	for range c.cfg.Workers {
		group.Go(func() error { return c.pull(ctx) })
	}
	return group.Wait()
}

// pull takes one candidate at a time, so none waits behind a busy worker.
func (c *crew) pull(ctx context.Context) error {
	var consumer jetstream.Consumer
	for ctx.Err() == nil {
		var message jetstream.Msg
		var err error
		waiting, cancel := c.bounded(ctx, c.cfg.lease()/2)
		if consumer == nil {
			consumer, err = c.js.Consumer(waiting, streamName, c.run)
		}
		if err == nil {
			message, err = consumer.Next(jetstream.FetchContext(waiting))
		}
		idle := waiting.Err() != nil || errors.Is(err, nats.ErrTimeout)
		cancel()
		if err == nil {
			if err := c.attempt(ctx, message); err != nil {
				return err
			}
		} else if !idle {
			// The run restores the queue, or falls silent and is left.
			_ = pause(ctx, c.cfg.beat())
		}
	}
	return ctx.Err()
}

// attempt trains the candidate in a message. Acknowledgements may be lost: the
// message then comes again, and the run says that it is no longer wanted.
func (c *crew) attempt(ctx context.Context, message jetstream.Msg) error {
	var task evolve.Task
	if err := json.Unmarshal(message.Data(), &task); err != nil {
		c.notice(fmt.Sprintf("dropped a message that is no candidate: %q", err))
		_ = message.Term()
		return nil
	}
	a := &attempt{crew: c, message: message, news: report{Task: task.ID, Attempt: rand.Text(), Stage: holding}}
	wanted, unwant := context.WithCancel(ctx)
	var beating sync.WaitGroup
	beating.Go(func() {
		for pause(wanted, c.cfg.beat()) == nil {
			if o, err := a.tell(wanted); err == nil && !o.Wanted {
				unwant()
			}
		}
	})
	err := a.complete(wanted, task)
	settled := err == nil || wanted.Err() != nil && ctx.Err() == nil
	unwant()
	beating.Wait()
	if settled {
		_ = message.Ack()
		return nil
	}
	a.advance(released, evolve.Result{})
	_, _ = a.tell(context.WithoutCancel(ctx))
	_ = message.Nak()
	return err
}

// attempt is one worker's try at one candidate.
type attempt struct {
	*crew
	message jetstream.Msg

	mu   sync.Mutex // guards news
	news report
}

// complete returns nil once the run wants no more of this attempt.
func (a *attempt) complete(ctx context.Context, task evolve.Task) error {
	o, err := a.insist(ctx)
	if err != nil || !o.Wanted {
		return err
	}
	places := int64(1)
	if o.Alone {
		places = int64(a.cfg.Workers)
	}
	if err := a.floor.Acquire(ctx, places); err != nil {
		return err
	}
	defer a.floor.Release(places)
	// The run must hear of the start, or it could not count a death.
	a.advance(training, evolve.Result{})
	if o, err = a.insist(ctx); err != nil || !o.Wanted {
		return err
	}
	err = evolve.Local(1, a.train).Evaluate(ctx, []evolve.Task{task}, func(_ evolve.Task, result evolve.Result) error {
		a.advance(finished, result)
		return nil
	})
	if err != nil {
		return err
	}
	a.scored.Add(1)
	_, err = a.insist(ctx)
	return err
}

func (a *attempt) advance(to stage, result evolve.Result) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.news.Stage, a.news.Result = to, result
}

// tell sends one heartbeat to the queue and one to the run.
func (a *attempt) tell(ctx context.Context) (order, error) {
	a.mu.Lock()
	news := a.news
	a.mu.Unlock()
	_ = a.message.InProgress()
	return ask[order](ctx, a.link, reportSubject(a.run), news)
}

// insist tells the run until it answers or the context ends.
func (a *attempt) insist(ctx context.Context) (order, error) {
	for {
		if o, err := a.tell(ctx); err == nil {
			return o, nil
		}
		if err := pause(ctx, a.cfg.beat()); err != nil {
			return order{}, err
		}
	}
}
