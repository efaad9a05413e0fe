package cluster

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

func write(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// refused checks that a worker is turned away at once, with no secret in the error.
func refused(t *testing.T, cfg Config, want string) {
	t.Helper()
	cfg.Workers, cfg.Wait = 1, time.Hour
	err := Work(patient(t), config(cfg), load)
	if err == nil || !strings.Contains(strings.ToLower(err.Error()), want) || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestToken(t *testing.T) {
	t.Parallel()
	run := open(t, Config{Listen: anyPort, Token: "secret"})
	withToken := func(token string) string { return strings.Replace(run.URL(), "://", "://"+token+"@", 1) }
	refused(t, Config{URL: run.URL()}, "authorization")
	refused(t, Config{URL: withToken("other-secret")}, "authorization")
	work(t, Config{URL: run.URL(), Token: "secret"}, load)
	search(t, run)()
	if shown := open(t, Config{URL: withToken("secret")}).URL(); shown != run.URL() {
		t.Errorf("the URL is shown as %s", shown)
	}
}

// certificate returns the files of a self-signed certificate for loopback.
func certificate(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	signed := must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)
	return write(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})),
		write(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))(t)}))
}

func TestTLS(t *testing.T) {
	t.Parallel()
	serverCert, serverKey := certificate(t)
	clientCert, clientKey := certificate(t)

	run := open(t, Config{Listen: anyPort, CertFile: serverCert, KeyFile: serverKey})
	refused(t, Config{URL: run.URL(), CAFile: clientCert}, "certificate")
	work(t, Config{URL: run.URL(), CAFile: serverCert}, load)
	search(t, run)()

	mutual := open(t, Config{Listen: anyPort, CertFile: serverCert, KeyFile: serverKey, CAFile: clientCert})
	refused(t, Config{URL: mutual.URL(), CAFile: serverCert}, "connecting to tls://")
	work(t, Config{URL: mutual.URL(), CAFile: serverCert, CertFile: clientCert, KeyFile: clientKey}, load)
	search(t, mutual)()

	refused(t, Config{URL: open(t, Config{Listen: anyPort}).URL(), CAFile: serverCert}, "secure connection not available")
}

func TestCredentials(t *testing.T) {
	t.Parallel()
	public := func(pair nkeys.KeyPair) string { return must(pair.PublicKey())(t) }
	operator, user := must(nkeys.CreateOperator())(t), must(nkeys.CreateUser())(t)
	system, account := must(nkeys.CreateAccount())(t), must(nkeys.CreateAccount())(t)
	claims := jwt.NewAccountClaims(public(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: 1 << 30, Streams: 2, Consumer: -1}
	resolver := new(server.MemAccResolver)
	for _, c := range []*jwt.AccountClaims{claims, jwt.NewAccountClaims(public(system))} {
		if err := resolver.Store(c.Subject, must(c.Encode(operator))(t)); err != nil {
			t.Fatal(err)
		}
	}
	url := serve(t, &server.Options{
		JetStream: true, TrustedKeys: []string{public(operator)}, AccountResolver: resolver, SystemAccount: public(system),
	}).ClientURL()
	token := must(jwt.NewUserClaims(public(user)).Encode(account))(t)
	cfg := Config{URL: url, CredentialsFile: write(t, must(jwt.FormatUserConfig(token, must(user.Seed())(t)))(t))}

	refused(t, Config{URL: url}, "authorization")
	work(t, cfg, load)
	search(t, open(t, cfg))()
}

// Validate opens no socket.
func TestValidate(t *testing.T) {
	const url = "nats://nats.test:4222"
	missing, junk := filepath.Join(t.TempDir(), "missing"), write(t, []byte("junk"))
	for _, c := range []struct {
		cfg  Config
		want string
	}{
		{Config{Listen: "localhost:4222"}, "<nil>"},
		{Config{Listen: "[::1]:4222"}, "<nil>"},
		{Config{Listen: ":4222", Token: "secret"}, "<nil>"},
		{Config{URL: "a.test:4222, tls://b.test"}, "<nil>"},
		{Config{Listen: ":4222"}, "needs a token"},
		{Config{Listen: "0.0.0.0:4222"}, "needs a token"},
		{Config{Listen: "trainer.test:4222"}, "needs a token"},
		{Config{Listen: "4222"}, "give host:port"},
		{Config{Listen: "127.0.0.1:70000"}, "give host:port"},
		{Config{}, "give either"},
		{Config{URL: url, Listen: anyPort}, "give either"},
		{Config{URL: ","}, "not valid"},
		{Config{URL: "https://secret@nats.test"}, "not valid"},
		{Config{URL: url, Workers: -1}, "workers is -1"},
		{Config{URL: url, CredentialsFile: missing}, missing},
		{Config{URL: url, CAFile: junk}, "no PEM certificate"},
		{Config{URL: url, CertFile: junk}, "both a certificate and its key"},
		{Config{Listen: anyPort, CAFile: junk}, "both a certificate and its key"},
	} {
		if got := fmt.Sprint(c.cfg.Validate()); !strings.Contains(got, c.want) || strings.Contains(got, "secret") {
			t.Errorf("%+v: got %s, want %q", c.cfg, got, c.want)
		}
	}
}
