package cluster

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Config says how a run or a worker reaches NATS.
type Config struct {
	// URL names the servers to connect to, separated by commas. Listen is the
	// host:port of a server to embed instead; only a run can listen.
	URL, Listen string
	// Token is presented to the server, or demanded by the embedded one, which
	// needs it on any address but loopback.
	Token string
	// CredentialsFile holds a NATS user's JWT and seed.
	CredentialsFile string
	// CertFile and KeyFile are this side's TLS identity, and CAFile holds the
	// authorities that vouch for the other side; a client without it trusts the
	// system's. An embedded server with a CAFile demands client certificates.
	CertFile, KeyFile, CAFile string
	// Version names the build. A run refuses workers of any other.
	Version string
	// Workers is how many candidates train at once in this process. A run may
	// have none.
	Workers int
	// Wait is how long to keep trying a server that is not up yet. Zero means
	// one try. Once made, a connection is retried for ever.
	Wait time.Duration
	// Notice, if not nil, is told of workers and connections coming and going.
	// It is never called concurrently.
	Notice func(message string)

	// testLease replaces defaultLease if it is not zero.
	testLease time.Duration
}

func (c Config) lease() time.Duration { return cmp.Or(c.testLease, defaultLease) }
func (c Config) beat() time.Duration  { return c.lease() / beatsPerLease }

// ErrNeedsToken refuses an embedded server that anyone could use.
var ErrNeedsToken = errors.New("an address beyond loopback needs a token")

// maxWorkers is far above any machine's cores, and stops a slip of the keyboard.
const maxWorkers = 4096

// Validate reports what is wrong with the configuration. It reads the files
// named in it, and opens no socket.
func (c Config) Validate() error {
	switch {
	case (c.URL == "") == (c.Listen == ""):
		return errors.New("give either a NATS server's URL or an address to listen on")
	case c.Workers < 0 || c.Workers > maxWorkers:
		return fmt.Errorf("workers is %d: give 0 to %d", c.Workers, maxWorkers)
	case c.Listen != "" && c.CredentialsFile != "":
		return errors.New("the embedded server takes a token, not a credentials file")
	}
	if c.CredentialsFile != "" {
		if _, err := os.ReadFile(c.CredentialsFile); err != nil {
			return fmt.Errorf("reading the NATS credentials: %w", err)
		}
	}
	if _, err := c.tlsConfig(); err != nil {
		return err
	}
	if c.Listen == "" {
		_, err := c.servers()
		return err
	}
	host, _, err := c.address()
	if err == nil && !loopback(host) && c.Token == "" {
		return fmt.Errorf("listening on %s: %w", c.Listen, ErrNeedsToken)
	}
	return err
}

func (c Config) address() (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(c.Listen)
	number, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, fmt.Errorf("cannot listen on %q: give host:port, such as 127.0.0.1:4222", c.Listen)
	}
	return host, int(number), nil
}

func loopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// servers returns URL without the passwords and tokens in it, for messages.
func (c Config) servers() (string, error) {
	var shown []string
	for text := range strings.SplitSeq(c.URL, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return "", errors.New("the NATS URL is not valid: give nats://host:port or tls://host:port")
		}
		shown = append(shown, u.Scheme+"://"+u.Host)
	}
	return strings.Join(shown, ","), nil
}

// tlsConfig returns nil if no file asks for TLS.
func (c Config) tlsConfig() (*tls.Config, error) {
	if c.CertFile == "" && c.KeyFile == "" && c.CAFile == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CertFile != "" || c.KeyFile != "" || c.Listen != "" {
		if c.CertFile == "" || c.KeyFile == "" {
			return nil, errors.New("TLS needs both a certificate and its key")
		}
		pair, err := tls.LoadX509KeyPair(c.CertFile, c.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("reading the TLS certificate %s and key %s: %w", c.CertFile, c.KeyFile, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if c.CAFile == "" {
		return config, nil
	}
	text, err := os.ReadFile(c.CAFile)
	if err != nil {
		return nil, fmt.Errorf("reading the TLS authorities: %w", err)
	}
	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no PEM certificate", c.CAFile)
	}
	if c.Listen != "" {
		config.ClientCAs, config.ClientAuth = config.RootCAs, tls.RequireAndVerifyClientCert
	}
	return config, nil
}
