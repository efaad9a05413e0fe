package final

import (
	"sync"
	"time"
)

// Progress gets the epochs done, of all finalists together, the best fitness and the time left.
type Progress func(done float64, total int, best float64, left time.Duration)

// meter adds up the progress of final trainings that run side by side.
type meter struct {
	show  Progress
	start time.Time
	total int

	mu   sync.Mutex // guards done, best and the calls to show
	done int
	best float64
}

func newMeter(show Progress, epochs int) *meter {
	return &meter{show: show, start: time.Now(), total: epochs}
}

func (m *meter) advance(epochs int, point Epoch) {
	if epochs == 0 {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += epochs
	m.best = max(m.best, point.ValidationFitness)
	left := time.Since(m.start) / time.Duration(m.done) * time.Duration(m.total-m.done)
	m.show(float64(m.done), m.total, m.best, left)
}
