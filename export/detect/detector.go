package detect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/deepbf/deepbf/export"
)

const (
	defaultCapacity  = 1_000_000
	maxCapacity      = 1_000_000_000
	defaultSaveEvery = 10 * time.Second
)

// Config adjusts a Detector. The zero Config uses the bundle as it is and keeps
// nothing on disk.
type Config struct {
	// Block and Allow add to the bundle's lists.
	Block, Allow []export.Entry
	// Lists adds lists from files, which package export/lists reads.
	Lists *export.ListSet
	// Protect holds domains, such as "example.com", whose look-alikes are blocked.
	Protect []string
	// Threshold is the score from which the model blocks. Zero means the
	// bundle's; its manifest's ThresholdFor gives other points of its curve.
	Threshold float64
	// ModelOnly uses nothing of the bundle but its model, and learns nothing.
	// The fields above and corrections still apply.
	ModelOnly bool
	// Capacity is the most learned verdicts that are held of each class; at
	// least the newest half of that always are. Zero means a million.
	Capacity int
	// StateDir keeps corrections and learned verdicts, and is made if need be.
	// Empty means that they last as long as the Detector.
	StateDir string
	// SaveEvery is the longest that a learned verdict waits to be saved. Zero
	// means ten seconds.
	SaveEvery time.Duration
	// OnError is told of trouble with StateDir that does not stop the Detector,
	// such as a full disk. Calls may be concurrent. Nil means only Stats tells.
	OnError func(error)
}

// Policy returns the part of a Config that decides verdicts. With
// [export.NewDecider] it judges labelled records as a Detector would.
func (c Config) Policy() export.Policy {
	return export.Policy{Threshold: c.Threshold, ModelOnly: c.ModelOnly, Block: c.Block, Allow: c.Allow, Lists: c.Lists, Protect: c.Protect}
}

// Detector judges URLs. It is safe for concurrent use.
type Detector struct {
	setup       atomic.Pointer[setup]
	corrections atomic.Pointer[correctionSet]
	// reloading and correcting order the writers of setup and of corrections.
	reloading, correcting sync.Mutex

	// seed is the deployment's secret for hashing learned keys.
	seed        uint64
	state       stateDir
	onError     func(error)
	stateErrors atomic.Uint64
	stop        context.CancelFunc
	background  sync.WaitGroup
}

// setup is all that Reload replaces. A check uses one setup from start to end.
type setup struct {
	bundle    *export.Bundle
	threshold float64
	decider   *export.Decider
	lists     *export.ListSet
	// learned is nil when only the model is asked.
	learned *learned
}

// New returns a detector for a bundle whose model can judge URLs. Close it to
// save what it has learned.
func New(bundle *export.Bundle, cfg Config) (*Detector, error) {
	if cfg.SaveEvery < 0 {
		return nil, fmt.Errorf("the time between saves, %v, is negative", cfg.SaveEvery)
	}
	s, err := newSetup(bundle, cfg)
	if err != nil {
		return nil, err
	}
	d := &Detector{seed: randomSeed(), state: stateDir(cfg.StateDir), onError: cfg.OnError, stop: func() {}}
	d.corrections.Store(&correctionSet{})
	if d.state != "" {
		if err := d.openState(); err != nil {
			return nil, err
		}
	}
	if err := d.install(s, cfg); err != nil {
		return nil, err
	}
	if d.state != "" {
		var ctx context.Context
		ctx, d.stop = context.WithCancel(context.Background())
		d.background.Go(func() { d.repeat(ctx, pollEvery, d.refreshCorrections) })
		d.background.Go(func() { d.repeat(ctx, cmp.Or(cfg.SaveEvery, defaultSaveEvery), d.save) })
	}
	return d, nil
}

func newSetup(bundle *export.Bundle, cfg Config) (*setup, error) {
	if bundle == nil {
		return nil, errors.New("a detector needs a bundle")
	}
	if err := bundle.Classifier().CanJudgeURLs(); err != nil {
		return nil, err
	}
	if cfg.Capacity < 0 || cfg.Capacity == 1 || cfg.Capacity > maxCapacity {
		return nil, fmt.Errorf("%w %d is not between 2 and %d", ErrCapacity, cfg.Capacity, maxCapacity)
	}
	decider, err := export.NewDecider(bundle, cfg.Policy())
	if err != nil {
		return nil, err
	}
	return &setup{bundle: bundle, threshold: decider.Threshold(), decider: decider, lists: cfg.Lists}, nil
}

// install gives a setup its learned filters and makes it the current one.
func (d *Detector) install(s *setup, cfg Config) (err error) {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	if !cfg.ModelOnly {
		origin, capacity := originOf(s.bundle, s.threshold, d.seed), cmp.Or(cfg.Capacity, defaultCapacity)
		if old := d.setup.Load(); old != nil && old.learned != nil && old.learned.origin == origin && old.learned.capacity == capacity {
			s.learned = old.learned
		} else if err = checkFit(capacity, s.bundle.Manifest().Filters.Rate, d.state != ""); err != nil {
			return err
		} else if s.learned, err = newLearned(origin, capacity, s.bundle.Manifest().Filters.Rate); err != nil {
			return err
		} else if d.state != "" {
			if err := d.state.loadLearned(s.learned, d.report); err != nil {
				return err
			}
		}
	}
	d.setup.Store(s)
	return nil
}

// Reload swaps in another bundle, lists and threshold. Checks go on meanwhile,
// and after an error the detector is as it was. Corrections stay; learned
// verdicts stay if the bundle and the threshold are the same. The StateDir must
// be the one given to New, whose SaveEvery and OnError stay in force.
func (d *Detector) Reload(bundle *export.Bundle, cfg Config) error {
	if stateDir(cfg.StateDir) != d.state {
		return fmt.Errorf("a reload cannot change the state directory from %q to %q", d.state, cfg.StateDir)
	}
	s, err := newSetup(bundle, cfg)
	if err != nil {
		return err
	}
	d.report(d.save())
	return d.install(s, cfg)
}

// Close stops watching the state directory and saves the learned verdicts.
// Checks still work afterwards.
func (d *Detector) Close() error {
	d.stop()
	d.background.Wait()
	return d.save()
}

// Bundle returns the bundle in use.
func (d *Detector) Bundle() *export.Bundle { return d.setup.Load().bundle }

// Lists returns the Config.Lists in use, whose Info method describes each list.
func (d *Detector) Lists() *export.ListSet { return d.setup.Load().lists }

// Threshold returns the threshold in use.
func (d *Detector) Threshold() float64 { return d.setup.Load().threshold }

// Stats counts what a Detector holds.
type Stats struct {
	// LearnedMalicious and LearnedBenign count the learned verdicts now held.
	LearnedMalicious, LearnedBenign int
	Corrections                     int
	// Retired counts the verdicts dropped to make room, under this bundle and
	// threshold.
	Retired uint64
	// StateErrors counts the trouble of the kind that Config.OnError is told of.
	StateErrors uint64
}

// Stats returns the current counts.
func (d *Detector) Stats() Stats {
	stats := Stats{Corrections: len(d.corrections.Load().sorted), StateErrors: d.stateErrors.Load()}
	if l := d.setup.Load().learned; l != nil {
		var malicious, benign uint64
		stats.LearnedMalicious, malicious = l.malicious.counts()
		stats.LearnedBenign, benign = l.benign.counts()
		stats.Retired = malicious + benign
	}
	return stats
}

func (d *Detector) report(err error) {
	if err == nil {
		return
	}
	d.stateErrors.Add(1)
	if d.onError != nil {
		d.onError(err)
	}
}

// repeat runs a task at intervals. A spell of failures is reported once.
func (d *Detector) repeat(ctx context.Context, interval time.Duration, task func() error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		err := guarded(task)
		if !failing {
			d.report(err)
		}
		failing = err != nil
	}
}

func guarded(task func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return task()
}
