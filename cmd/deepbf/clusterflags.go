package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/evolve/cluster"
)

// clusterTokenVariable holds the token if no file does. There is no flag for the
// token itself, because other users of a machine can read a command line.
const clusterTokenVariable = "DEEPBF_NATS_TOKEN"

// clusterFlags are the flags with which train and worker reach NATS.
type clusterFlags struct {
	cfg       cluster.Config
	tokenFile string
}

// register adds the flags of a run.
func (c *clusterFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.cfg.Listen, "listen", "", "embed a NATS server on `ADDR` for workers to join")
	c.registerClient(cmd)
}

func (c *clusterFlags) registerClient(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&c.cfg.URL, "nats", "", "`URL` of the NATS server on which runs and workers meet")
	flags.StringVar(&c.tokenFile, "token-file", "", "`FILE` with the NATS token (default: $"+clusterTokenVariable+")")
	flags.StringVar(&c.cfg.CredentialsFile, "creds", "", "NATS credentials `FILE`")
	flags.StringVar(&c.cfg.CertFile, "tls-cert", "", "PEM `FILE` with this side's TLS certificate")
	flags.StringVar(&c.cfg.KeyFile, "tls-key", "", "PEM `FILE` with that certificate's key")
	flags.StringVar(&c.cfg.CAFile, "tls-ca", "", "PEM `FILE` with the authorities that vouch for the other side")
}

func (c *clusterFlags) config(cmd *cobra.Command, workers int) (cluster.Config, error) {
	cfg := c.cfg
	cfg.Version, cfg.Workers, cfg.Token = version(), workers, os.Getenv(clusterTokenVariable)
	cfg.Notice = func(message string) { notify(cmd, message) }
	if c.tokenFile != "" {
		text, err := os.ReadFile(c.tokenFile)
		if err != nil {
			return cfg, fmt.Errorf("--token-file: %w", err)
		}
		// Editors on Windows may begin a file with a byte order mark.
		cfg.Token = strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
		if cfg.Token == "" || strings.ContainsAny(cfg.Token, "\r\n\x00") {
			return cfg, fmt.Errorf("--token-file: %s must hold the token on one line of UTF-8", c.tokenFile)
		}
	}
	err := cfg.Validate()
	if errors.Is(err, cluster.ErrNeedsToken) {
		err = fmt.Errorf("%w: give --token-file or $%s, or listen on 127.0.0.1", err, clusterTokenVariable)
	}
	return cfg, err
}

type clusterOpener = func(context.Context, []byte, evolve.TrainFunc) (evolve.Evaluator, func() error, error)

// evaluator returns a train.Config's Evaluator, which is nil for a local run.
func (c *clusterFlags) evaluator(cmd *cobra.Command, workers int) (clusterOpener, error) {
	given := cmd.Flags().Changed
	if !given("nats") && !given("listen") {
		for _, name := range []string{"token-file", "creds", "tls-cert", "tls-key", "tls-ca"} {
			if given(name) {
				return nil, fmt.Errorf("--%s needs --nats or --listen", name)
			}
		}
		return nil, nil
	}
	cfg, err := c.config(cmd, workers)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, payload []byte, local evolve.TrainFunc) (evolve.Evaluator, func() error, error) {
		run, err := cluster.Open(ctx, cfg, payload, local)
		if err != nil {
			return nil, nil, err
		}
		if address, err := url.Parse(run.URL()); err == nil && strings.HasSuffix(cfg.Listen, ":0") {
			// A run may search twice, and its workers come back to the port that they know.
			cfg.Listen = strings.TrimSuffix(cfg.Listen, "0") + address.Port()
		}
		notify(cmd, "workers can join with: deepbf worker --nats "+run.URL())
		return run, run.Close, nil
	}, nil
}
