package main

import (
	"errors"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/evolve/cluster"
	"github.com/deepbf/deepbf/train"
)

func init() { commands = append(commands, newWorkerCommand) }

func newWorkerCommand() *cobra.Command {
	var flags clusterFlags
	var workers int
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Train candidates for runs on other machines",
		Long: `Worker joins a run started with "deepbf train --listen" or "--nats", gets its data
from the NATS server and trains its candidates. It needs the same version of
deepbf as the run, and no files.

A worker serves one run after another until it is stopped. It may be stopped or
killed at any time: its candidates go to another worker.`,
		Example: `  deepbf worker --nats nats://127.0.0.1:4222
  deepbf worker --nats tls://trainer.example.com:4222 --token-file token --tls-ca ca.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if flags.cfg.URL == "" {
				return errors.New("give the server's address with --nats, such as --nats nats://127.0.0.1:4222")
			}
			cfg, err := flags.config(cmd, workers)
			if err != nil {
				return err
			}
			return cluster.Work(cmd.Context(), cfg, train.NewTrainFunc)
		},
	}
	cmd.Flags().SortFlags = false
	flags.registerClient(cmd)
	cmd.Flags().IntVar(&workers, "workers", runtime.GOMAXPROCS(0), "candidates to train at once")
	cmd.Flags().DurationVar(&flags.cfg.Wait, "wait", 30*time.Second, "`TIME` to wait at the start for a server that is not up yet")
	return cmd
}
