package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// replicas is the fewest that outlast the loss of a server. Two would need both.
	replicas = 3
	// Where an account demands a size, the stream gets room for thousands of candidates, and the bucket for its data.
	streamBytes = 4 << 20
	// sizedByUs describes a bucket whose size may be raised for more data.
	sizedByUs = "deepbf sizes this bucket to its data"
	// bucketStream is the stream behind the bucket.
	bucketStream = "OBJ_" + bucketName
	// electionTime is well above how long a cluster takes to replace a leader.
	electionTime = 45 * time.Second
)

// JetStream's error codes.
const (
	codeNoPeers          jetstream.ErrorCode = 10005
	codeUnavailable      jetstream.ErrorCode = 10008
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeStreamOffline    jetstream.ErrorCode = 10118
)

func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

func (l *link) clustered() bool { return l.conn.ConnectedClusterName() != "" }

// provision creates a stream or bucket: replicated if the server is clustered and allows it, and with a size only if
// the account demands one.
func (q *queue) provision(ctx context.Context, create func(copies int, sized bool) error) error {
	copies, sized := 1, false
	if q.clustered() {
		copies = replicas
	}
	// A cluster that has just formed may not yet know all its servers.
	for patience := time.Now().Add(defaultLease / 3); ; {
		switch err := create(copies, sized); {
		case codeOf(err) == codeMaxBytesRequired && !sized:
			sized = true
		case codeOf(err) == 0 || codeOf(err) == codeUnavailable || copies == 1:
			return err
		case codeOf(err) == codeNoPeers && time.Now().Before(patience):
			if err := pause(ctx, q.cfg.beat()); err != nil {
				return err
			}
		default: // too few servers, or the account's limits
			copies = 1
		}
	}
}

// roomFor returns the bytes that a payload takes in a bucket, with its chunks' headers.
func roomFor(payload []byte) int64 { return int64(len(payload)) + int64(len(payload))/50 + 64<<10 }

// makeRoom raises the size that provision gave the bucket, if the payload would not fit.
func (q *queue) makeRoom(ctx context.Context) error {
	stream, err := q.js.Stream(ctx, bucketStream)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if need := int64(info.State.Bytes) + roomFor(q.payload); info.Config.Description == sizedByUs && info.Config.MaxBytes < need {
		info.Config.MaxBytes = need
		_, err = q.js.UpdateStream(ctx, info.Config)
	}
	return err
}

// prepare is the first restore of a run. It waits for a cluster that is electing its leaders.
func (q *queue) prepare(ctx context.Context) error {
	for deadline := time.Now().Add(electionTime); ; {
		_, err := q.restore(ctx)
		switch {
		case err == nil:
			q.warnOfOneReplica(ctx)
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case q.lacksJetStream(ctx, err):
			return fmt.Errorf("%s has no JetStream: start nats-server with -js", q.name)
		case !q.clustered() && errors.Is(err, context.DeadlineExceeded):
			return fmt.Errorf("JetStream on %s does not answer (%w): check that the user may use $JS.> and _INBOX.>", q.name, err)
		case codeOf(err) != codeStreamOffline && !q.mayPass(err):
			return fmt.Errorf("preparing the queue on %s: %w", q.name, err)
		case codeOf(err) == codeStreamOffline, time.Now().After(deadline):
			return fmt.Errorf("the stream %s or %s on %s does not answer (%w): most of the cluster is down, or the one server "+
				"that holds the stream is; start it again, or delete the stream so that it is made anew", streamName, bucketStream, q.name, err)
		}
		q.notice("waiting for JetStream on " + q.name + " to answer")
		if err := errors.Join(pause(ctx, q.cfg.beat()), q.broken()); err != nil {
			return err
		}
	}
}

// lacksJetStream tells a server without JetStream from a stream without a leader: both leave a request with no responder.
func (q *queue) lacksJetStream(ctx context.Context, err error) bool {
	if errors.Is(err, nats.ErrNoResponders) {
		ctx, cancel := q.bounded(ctx, defaultLease)
		defer cancel()
		_, err = q.js.AccountInfo(ctx)
	}
	return errors.Is(err, jetstream.ErrJetStreamNotEnabled)
}

// mayPass reports whether an error is of the kinds that a cluster gives while it changes leaders, or the connection its server.
func (q *queue) mayPass(err error) bool {
	switch codeOf(err) {
	case 0, codeUnavailable, jetstream.JSErrCodeStreamNotFound, jetstream.JSErrCodeConsumerNotFound:
		return q.clustered() || errors.Is(err, context.Canceled)
	default:
		return false
	}
}

func (q *queue) warnOfOneReplica(ctx context.Context) {
	if !q.clustered() {
		return
	}
	ctx, cancel := q.bounded(ctx, defaultLease)
	defer cancel()
	for _, name := range []string{streamName, bucketStream} {
		if stream, err := q.js.Stream(ctx, name); err == nil && stream.CachedInfo().Config.Replicas < replicas {
			q.notice(fmt.Sprintf("the stream %s has under %d replicas, so losing one server can stall the run; "+
				"on three servers, \"nats stream edit %[1]s --replicas %[2]d\" mends that", name, replicas))
		}
	}
}

var errStalled = errors.New("the transfer of the data has stalled")

// transfer runs an upload or download, which reads through watch. A server that dies in a cluster answers nothing, so
// the transfer is given up once no byte has moved for a while.
func (l *link) transfer(ctx context.Context, patience time.Duration, move func(ctx context.Context, watch func(io.Reader) io.Reader) error) error {
	ctx, cancel := l.bounded(ctx, transferTime)
	defer cancel()
	ctx, stall := context.WithCancelCause(ctx)
	defer stall(nil)
	timer := time.AfterFunc(patience, func() { stall(errStalled) })
	defer timer.Stop()
	err := move(ctx, func(r io.Reader) io.Reader { return watchedReader{r, timer, patience} })
	if err != nil && errors.Is(context.Cause(ctx), errStalled) {
		return errStalled
	}
	return err
}

type watchedReader struct {
	io.Reader
	timer    *time.Timer
	patience time.Duration
}

func (r watchedReader) Read(p []byte) (int, error) {
	r.timer.Reset(r.patience)
	return r.Reader.Read(p)
}
