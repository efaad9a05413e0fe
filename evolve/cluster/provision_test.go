//go:build unix

package cluster

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

// playNode runs the server that a configuration file describes.
func playNode(ctx context.Context, path string) error {
	options, err := server.ProcessConfigFile(path)
	if err != nil {
		return err
	}
	s, err := startServer(options)
	if err == nil {
		fmt.Println("ready", s.ClientURL())
		<-ctx.Done()
	}
	return err
}

// spawnCluster starts three server processes, and returns them by name.
func spawnCluster(t *testing.T) (nodes map[string]*child, urls string) {
	var routes, addresses []string
	for range 3 {
		free := must(net.Listen("tcp", anyPort))(t)
		routes = append(routes, free.Addr().String())
		if err := free.Close(); err != nil {
			t.Fatal(err)
		}
	}
	nodes = map[string]*child{}
	for i, route := range routes {
		name := fmt.Sprint("node", i)
		nodes[name] = spawn(t, "node", write(t, fmt.Appendf(nil, "server_name: %s\njetstream {store_dir: %q}\ncluster {name: c, listen: %q, routes: [\"nats://%s\"]}\n",
			name, t.TempDir(), route, strings.Join(routes, `", "nats://`))))
		addresses = append(addresses, nodes[name].await("ready"))
	}
	return nodes, strings.Join(addresses, ",")
}

func TestLosingTheStreamsLeader(t *testing.T) {
	t.Parallel()
	nodes, urls := spawnCluster(t)
	run := open(t, Config{URL: urls})
	info := must(run.queue.js.Stream(patient(t), streamName))(t).CachedInfo()
	if bucket := must(run.queue.js.Stream(patient(t), bucketStream))(t).CachedInfo(); info.Config.Replicas != 3 || bucket.Config.Replicas != 3 {
		t.Fatalf("got %d and %d replicas, want 3", info.Config.Replicas, bucket.Config.Replicas)
	}
	finish := evaluate(t, run, "a", "b", "c", "d", "e")
	w := spawn(t, "worker", urls, "held")
	w.await("training")
	nodes[info.Cluster.Leader].kill()
	w.resume()
	finish()
	w.kill()
	if err := run.Close(); err != nil {
		t.Fatal(err)
	}

	// The next run, and a worker that must fetch the data, make do with two servers.
	finish = evaluate(t, open(t, Config{URL: urls}), "f")
	spawn(t, "worker", urls, "prompt")
	finish()
}

func TestAccountThatRequiresMaxBytes(t *testing.T) {
	t.Parallel()
	url := spawn(t, "node", write(t, fmt.Appendf(nil, `jetstream {store_dir: %q}
		accounts {A {users: [{user: u, password: p}], jetstream {max_file: 16M, max_bytes_required: true}}}
		no_auth_user: u`, t.TempDir()))).await("ready")
	run := open(t, Config{URL: url})
	if _, err := run.queue.js.CreateStream(patient(t), jetstream.StreamConfig{Name: "unsized"}); codeOf(err) != codeMaxBytesRequired {
		t.Fatalf("the account took a stream without a size: %v", err)
	}
	// A second run's larger data must fit beside the first's.
	if err := must(Open(patient(t), config(Config{URL: url}), bytes.Repeat(payload, 5), train))(t).Close(); err != nil {
		t.Fatal(err)
	}
	work(t, Config{URL: url}, load)
	search(t, run)()
}
