package main

import (
	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/serve"
)

func init() { commands = append(commands, newSquidCommand) }

func newSquidCommand() *cobra.Command {
	var flags detectFlags
	cmd := &cobra.Command{
		Use:   "squid",
		Short: "Check URLs as a Squid helper",
		Long: `Answer Squid's external ACL requests on standard input, one line for each:
OK for a malicious URL, ERR for a benign one, BH for a line that cannot be judged.
A channel ID is optional. For CONNECT, which gives only host:port, the host is judged.

In squid.conf, above the first "http_access allow":

  external_acl_type deepbf concurrency=100 ttl=60 negative_ttl=60 %#URI /usr/local/bin/deepbf squid
  acl malicious external deepbf
  http_access deny malicious

Several helpers may share one --state. SIGHUP reads the bundle and lists again.`,
		Example: `  echo '0 http://example.com/login' | deepbf squid
  echo 'example.com:443' | deepbf squid --block feed.txt`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runResident(cmd, &flags, func(r *resident) error {
				defer r.reloadOnHangup(func(error) {})()
				return serve.Squid(cmd.Context(), r.detector, cmd.InOrStdin(), cmd.OutOrStdout())
			})
		},
	}
	flags.register(cmd)
	flags.registerReload(cmd)
	return cmd
}
