package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// link is a connection to NATS that outlasts the server's restarts.
type link struct {
	cfg  Config
	conn *nats.Conn
	js   jetstream.JetStream
	// name is the server's URL without secrets.
	name string

	mu sync.Mutex // guards the fields below, and calls of cfg.Notice
	// session ends when the connection next breaks.
	session    context.Context
	endSession context.CancelFunc
	lastNotice string
	closed     bool
}

// dial connects to own if it is not nil, and otherwise to cfg.URL.
func dial(ctx context.Context, cfg Config, own *embedded) (*link, error) {
	l := &link{cfg: cfg}
	l.session, l.endSession = context.WithCancel(context.Background())
	options, err := l.options()
	if err != nil {
		return nil, err
	}
	address := cfg.URL
	if own != nil {
		l.name = own.url()
		options = append(options, nats.InProcessServer(own))
	} else if l.name, err = cfg.servers(); err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(cfg.Wait); ; {
		if l.conn, err = nats.Connect(address, options...); err == nil {
			break
		}
		if !unreachable(err) || time.Now().After(deadline) {
			return nil, fmt.Errorf("connecting to %s: %w", l.name, err)
		}
		l.notice("waiting for a NATS server at " + l.name)
		if err := pause(ctx, cfg.beat()); err != nil {
			return nil, err
		}
	}
	if l.js, err = jetstream.New(l.conn); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *link) options() ([]nats.Option, error) {
	options := []nats.Option{
		nats.Name("deepbf"), nats.Timeout(defaultLease), nats.PingInterval(defaultLease),
		nats.MaxReconnects(-1), nats.ReconnectWait(l.cfg.beat()),
		// Whatever matters is sent again, so nothing stale should be kept for later.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			l.mu.Lock()
			l.endSession()
			l.session, l.endSession = context.WithCancel(context.Background())
			l.mu.Unlock()
			l.notice("lost the NATS server; trying again until it is back")
		}),
		nats.ReconnectHandler(func(*nats.Conn) { l.notice("the NATS server is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { l.notice(fmt.Sprintf("NATS reports %q", err)) }),
	}
	if l.cfg.Token != "" {
		options = append(options, nats.Token(l.cfg.Token))
	}
	if l.cfg.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(l.cfg.CredentialsFile))
	}
	secure, err := l.cfg.tlsConfig()
	if secure != nil && l.cfg.Listen == "" {
		options = append(options, nats.Secure(secure))
	}
	return options, err
}

// unreachable tells a server that is not there from one that says no.
func unreachable(err error) bool {
	var network *net.OpError
	return errors.Is(err, nats.ErrNoServers) || errors.As(err, &network) && network.Op == "dial"
}

func (l *link) close() {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	l.conn.Close()
}

// broken returns an error if the connection has ended for good, as it does when
// the server no longer accepts the credentials.
func (l *link) broken() error {
	if !l.conn.IsClosed() {
		return nil
	}
	return fmt.Errorf("the connection to %s has ended: %w", l.name, errors.Join(l.conn.LastError(), nats.ErrConnectionClosed))
}

// notice passes a message on, unless it repeats the last.
func (l *link) notice(message string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.cfg.Notice != nil && !l.closed && message != l.lastNotice {
		l.lastNotice = message
		l.cfg.Notice(message)
	}
}

// bounded returns a context that also ends after a timeout, and when the
// connection breaks, since no answer can come after that.
func (l *link) bounded(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	l.mu.Lock()
	defer l.mu.Unlock()
	stop := context.AfterFunc(l.session, cancel)
	return ctx, func() { stop(); cancel() }
}

// ask sends a request and returns its answer.
func ask[Answer, Request any](ctx context.Context, l *link, subject string, request Request) (answer Answer, err error) {
	data, err := json.Marshal(request)
	if err != nil {
		return answer, err
	}
	ctx, cancel := l.bounded(ctx, l.cfg.lease()/2)
	defer cancel()
	reply, err := l.conn.RequestWithContext(ctx, subject, data)
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(reply.Data, &answer)
	return answer, err
}

// answer serves requests until the link closes, and ignores malformed ones.
func answer[Request, Answer any](l *link, subject string, handle func(Request) Answer) error {
	_, err := l.conn.Subscribe(subject, func(m *nats.Msg) {
		var request Request
		if json.Unmarshal(m.Data, &request) != nil {
			return
		}
		if data, err := json.Marshal(handle(request)); err == nil {
			_ = m.Respond(data) // without an answer, the worker asks again
		}
	})
	return err
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
