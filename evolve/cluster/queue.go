package cluster

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/nats-io/nats.go/jetstream"
)

// transferTime bounds an upload or download of the data.
const transferTime = 30 * time.Minute

// queue is one run's share of the server: its data, candidates and consumer.
type queue struct {
	*link
	run, digest string
	payload     []byte
	storage     jetstream.StorageType
}

// restore creates whatever the server lacks, and reports whether the queue is
// empty. An existing stream or bucket is left as its operator configured it.
func (q *queue) restore(ctx context.Context) (empty bool, err error) {
	if err := q.restoreData(ctx); err != nil {
		return false, err
	}
	ctx, cancel := q.bounded(ctx, defaultLease)
	defer cancel()
	stream, err := q.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = q.provision(ctx, func(copies int, sized bool) (err error) {
			config := jetstream.StreamConfig{
				Name: streamName, Subjects: []string{taskSubject("*")}, Replicas: copies,
				Retention: jetstream.WorkQueuePolicy, Storage: q.storage, MaxAge: leftoverAge,
			}
			if sized {
				config.MaxBytes, config.Discard = streamBytes, jetstream.DiscardNew
			}
			stream, err = q.js.CreateStream(ctx, config)
			return err
		})
	}
	if err != nil {
		return false, err
	}
	consumer, err := stream.Consumer(ctx, q.run)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: q.run, FilterSubject: taskSubject(q.run), InactiveThreshold: leftoverAge,
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: q.cfg.lease(), MaxWaiting: 1 << 16,
		})
	}
	if err != nil {
		return false, err
	}
	info := consumer.CachedInfo()
	return info.NumPending == 0 && info.NumAckPending == 0, nil
}

func (q *queue) restoreData(ctx context.Context) error {
	brief, cancel := q.bounded(ctx, defaultLease)
	defer cancel()
	store, err := q.js.ObjectStore(brief, bucketName)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		err = q.provision(brief, func(copies int, sized bool) (err error) {
			config := jetstream.ObjectStoreConfig{Bucket: bucketName, Storage: q.storage, TTL: leftoverAge, Replicas: copies}
			if sized {
				config.MaxBytes, config.Description = roomFor(q.payload), sizedByUs
			}
			store, err = q.js.CreateObjectStore(brief, config)
			return err
		})
	}
	if err != nil {
		return err
	}
	// An object's chunks expire before its description, so it is renewed in good time.
	info, err := store.GetInfo(brief, q.digest)
	if errors.Is(err, jetstream.ErrObjectNotFound) || err == nil && time.Since(info.ModTime) > leftoverAge/2 {
		if err := q.makeRoom(brief); err != nil {
			return err
		}
		return q.transfer(ctx, 2*defaultLease, func(ctx context.Context, watch func(io.Reader) io.Reader) error {
			_, err := store.Put(ctx, jetstream.ObjectMeta{Name: q.digest}, watch(bytes.NewReader(q.payload)))
			return err
		})
	}
	return err
}

func (q *queue) push(ctx context.Context, task evolve.Task) error {
	data, err := json.Marshal(task)
	if err != nil {
		return err
	}
	ctx, cancel := q.bounded(ctx, defaultLease)
	defer cancel()
	_, err = q.js.Publish(ctx, taskSubject(q.run), data)
	return err
}

// remove takes the run's things off the server. What it cannot remove expires,
// and another run with the same data uploads it again.
func (q *queue) remove() {
	ctx, cancel := q.bounded(context.Background(), q.cfg.lease()/2)
	defer cancel()
	if stream, err := q.js.Stream(ctx, streamName); err == nil {
		_ = stream.DeleteConsumer(ctx, q.run)
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(taskSubject(q.run)))
	}
	if store, err := q.js.ObjectStore(ctx, bucketName); err == nil {
		_ = store.Delete(ctx, q.digest)
	}
}
