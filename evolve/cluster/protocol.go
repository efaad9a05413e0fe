package cluster

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/deepbf/deepbf/evolve"
)

// protocol is raised when a message below changes its meaning.
const protocol = 1

// The names used on the server. Runs share the stream and the bucket, and each
// has a consumer named by its ID.
const (
	streamName      = "DEEPBF"
	bucketName      = "deepbf"
	announceSubject = "deepbf.runs"
)

func taskSubject(run string) string   { return "deepbf.tasks." + run }
func joinSubject(run string) string   { return "deepbf.join." + run }
func reportSubject(run string) string { return "deepbf.report." + run }

const (
	// defaultLease is how long a worker or a run may be silent before it is
	// taken for dead. Each speaks beatsPerLease times in that span.
	defaultLease  = 10 * time.Second
	beatsPerLease = 10
	// maxLosses is how many workers may die on a candidate before it fails.
	maxLosses = 3
	// leftoverAge is when the server drops what a killed run left behind.
	leftoverAge = 24 * time.Hour
)

// announcement says that a run is alive, or has just ended.
type announcement struct {
	Run   string `json:"run"`
	Ended bool   `json:"ended,omitempty"`
}

// joining is a worker's request to serve a run.
type joining struct {
	Protocol int    `json:"protocol"`
	Version  string `json:"version"`
	Name     string `json:"name"`
}

// welcome answers a joining. Without the data's digest it is a refusal.
type welcome struct {
	Digest  string `json:"digest,omitempty"`
	Version string `json:"version"`
}

// stage is how far a worker is with a candidate.
type stage string

const (
	holding  stage = "holding" // taken from the queue, not started
	training stage = "training"
	released stage = "released" // handed back by a worker that is stopping
	finished stage = "finished"
)

// report is a worker's heartbeat for one attempt at a candidate, or its result.
type report struct {
	Task    string        `json:"task"`
	Attempt string        `json:"attempt"`
	Stage   stage         `json:"stage"`
	Result  evolve.Result `json:"result,omitzero"`
}

// order answers a report.
type order struct {
	// Wanted is false once the candidate has a score, or has had its attempts.
	Wanted bool `json:"wanted"`
	// Alone asks that nothing else train in the same process. A worker has died
	// on this candidate, and if it is the cause it must not take others with it.
	Alone bool `json:"alone,omitempty"`
}

func digestOf(payload []byte) string {
	sum := sha256.Sum256(payload)
	return hex.EncodeToString(sum[:])
}
