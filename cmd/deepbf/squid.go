package main

import (
	_ "embed" // for squid.conf

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/serve"
)

func init() { commands = append(commands, newSquidCommand) }

//go:embed packaging/squid.conf
var squidExample string

func newSquidCommand() *cobra.Command {
	var flags residentFlags
	cmd := &cobra.Command{
		Use:   "squid",
		Short: "Check URLs as a Squid helper",
		Long: `Answer Squid's external ACL requests on standard input, one line for each:
OK for a malicious URL, ERR for a benign one, BH for a line that cannot be judged.
A channel ID is optional. For CONNECT, which gives only host:port, the host is judged.

Several helpers may share one --state and one --log. SIGHUP reopens the log, and
reads the bundle and lists again. With --dry-run every answer is ERR.

` + squidExample,
		Example: `  echo '0 http://example.com/login' | deepbf squid
  echo 'example.com:443' | deepbf squid --block feed.txt`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runResident(cmd, &flags, func(r *resident) error {
				defer r.reloadOnHangup(func(error) {})()
				return serve.SquidWith(cmd.Context(), r.detector, r.config, cmd.InOrStdin(), cmd.OutOrStdout())
			})
		},
	}
	flags.register(cmd)
	return cmd
}
