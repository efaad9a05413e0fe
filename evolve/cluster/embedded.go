package cluster

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// embedded is a NATS server in this process. It keeps its streams in memory,
// since it dies with the only run that needs them.
type embedded struct {
	*server.Server
	// dir is the store that JetStream insists on.
	dir string
}

func embed(cfg Config) (*embedded, error) {
	host, port, err := cfg.address()
	if err != nil {
		return nil, err
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	secure, err := cfg.tlsConfig()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "deepbf-nats-")
	if err != nil {
		return nil, err
	}
	const handshakeSeconds = 10
	s, err := server.NewServer(&server.Options{
		Host: host, Port: port, JetStream: true, StoreDir: dir, NoSigs: true,
		Authorization: cfg.Token, AuthTimeout: handshakeSeconds,
		TLSConfig: secure, TLSVerify: cfg.CAFile != "", TLSTimeout: handshakeSeconds,
	})
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	e := &embedded{s, dir}
	fatal := make(fatalLog, 1)
	s.SetLogger(fatal, false, false)
	s.Start()
	select {
	case err = <-fatal:
	default:
		if s.ReadyForConnections(time.Minute) {
			return e, nil
		}
		err = errors.New("the server did not start")
	}
	return nil, errors.Join(fmt.Errorf("cannot listen on %s: %w", cfg.Listen, err), e.close())
}

// url names this machine where the server listens on all its addresses.
func (e *embedded) url() string {
	u, err := url.Parse(e.ClientURL())
	if err != nil || !net.ParseIP(u.Hostname()).IsUnspecified() {
		return e.ClientURL()
	}
	if host, err := os.Hostname(); err == nil {
		u.Host = net.JoinHostPort(host, u.Port())
	}
	return u.String()
}

func (e *embedded) close() error {
	e.Shutdown()
	e.WaitForShutdown()
	return os.RemoveAll(e.dir)
}

// fatalLog is a server.Logger that keeps the first fatal error and nothing else.
type fatalLog chan error

func (l fatalLog) Fatalf(format string, v ...any) {
	select {
	case l <- fmt.Errorf(format, v...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
