package cluster

import (
	"fmt"
	"sync"
	"time"

	"github.com/deepbf/deepbf/evolve"
)

// ledger knows which candidates lack a score and who is training them. It counts
// deaths itself, because JetStream's delivery count also grows with clean stops
// and server restarts.
type ledger struct {
	lease time.Duration

	mu   sync.Mutex // guards the fields below
	open map[string]*entry
	// scores has room for every open entry.
	scores chan score
}

type entry struct {
	task evolve.Task
	// heard holds the time of the last heartbeat of each attempt that has started.
	heard map[string]time.Time
}

type score struct {
	task   evolve.Task
	result evolve.Result
}

// expect replaces the open candidates. The channel delivers each one's score once.
func (l *ledger) expect(tasks []evolve.Task) <-chan score {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open, l.scores = map[string]*entry{}, make(chan score, len(tasks))
	for _, task := range tasks {
		l.open[task.ID] = &entry{task, map[string]time.Time{}}
	}
	return l.scores
}

func (l *ledger) record(r report, now time.Time) order {
	l.mu.Lock()
	defer l.mu.Unlock()
	e, ok := l.open[r.Task]
	if !ok {
		return order{}
	}
	_, started := e.heard[r.Attempt]
	switch {
	case r.Stage == finished:
		l.settle(e, r.Result)
		return order{}
	case !started && len(e.heard) >= maxLosses:
		// The queue can deliver again just before abandon sees the last death.
		return order{}
	case r.Stage == training:
		e.heard[r.Attempt] = now
	case r.Stage == released:
		delete(e.heard, r.Attempt)
	}
	return order{Wanted: true, Alone: len(e.heard) > 0}
}

func (l *ledger) settle(e *entry, result evolve.Result) {
	delete(l.open, e.task.ID)
	l.scores <- score{e.task, result}
}

func (l *ledger) losses(e *entry, now time.Time) int {
	n := 0
	for _, last := range e.heard {
		if now.Sub(last) > l.lease {
			n++
		}
	}
	return n
}

// abandon fails the candidates on which too many workers have fallen silent, and
// returns them.
func (l *ledger) abandon(now time.Time) (failed []evolve.Task) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.open {
		if n := l.losses(e, now); n >= maxLosses {
			l.settle(e, evolve.Result{Status: evolve.Failed, Reason: fmt.Sprintf("%d workers died while training it", n)})
			failed = append(failed, e.task)
		}
	}
	return failed
}

// forgive forgets all attempts. While the server is away, silence says nothing
// of a worker; those that live are heard from again.
func (l *ledger) forgive() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.open {
		clear(e.heard)
	}
}

// unattended reports whether a candidate is open and no live worker trains it.
func (l *ledger) unattended(id string, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	e, ok := l.open[id]
	return ok && l.losses(e, now) == len(e.heard)
}
