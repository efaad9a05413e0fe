package main

import (
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/serve"
)

func init() { commands = append(commands, newServeCommand) }

const serveTokenVariable = "DEEPBF_TOKEN"

func newServeCommand() *cobra.Command {
	var (
		flags              residentFlags
		address, tokenFile string
	)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Check URLs over HTTP",
		Long: `Serve verdicts over HTTP:

  GET  /v1/check?url=URL        one verdict, as "check --json" prints it;
                                &explain=true adds the reasons
  POST /v1/check                {"urls": [...]} gives {"results": [...]}
  POST /v4/threatMatches:find   Safe Browsing v4
  GET  /v5/urls:search          Safe Browsing v5
  GET  /v1/uris:search          Web Risk
  GET, POST, DELETE /v1/corrections
                                off until --token-file or $` + serveTokenVariable + ` sets a token
  GET  /healthz, /metrics, /openapi.json

SIGHUP reopens --log, and reads the bundle and lists again without dropping a
request; if one is bad, the old ones stay.
SIGINT and SIGTERM let requests finish and save the state.`,
		Example: `  deepbf serve
  deepbf serve --dry-run --log blocks.jsonl
  deepbf serve --listen 127.0.0.1:9000 --block feed.txt --state state --token-file token
  curl -G http://127.0.0.1:8080/v1/check --data-urlencode url=http://example.com/login`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			token, err := serveToken(cmd, tokenFile)
			if err != nil {
				return err
			}
			return runResident(cmd, &flags, func(r *resident) error {
				r.config.Token, r.config.ErrorLog = token, log.New(cmd.ErrOrStderr(), "deepbf: ", 0)
				server, err := serve.NewServer(r.detector, r.config)
				if err != nil {
					return err
				}
				listener, err := serveListen(cmd, address)
				if err != nil {
					return err
				}
				if token != "" && !cmd.Flags().Changed("state") {
					notify(cmd, "without --state, corrections last only until the server stops")
				}
				defer r.reloadOnHangup(server.RecordReload)()
				return server.Serve(cmd.Context(), listener)
			})
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:8080", "`address` to listen on, as host:port; port 0 takes a free one")
	cmd.Flags().StringVar(&tokenFile, "token-file", "", "`file` with the bearer token that turns corrections on")
	return cmd
}

// serveToken reads the token. It has no flag of its own, which other users could
// read in the list of processes.
func serveToken(cmd *cobra.Command, path string) (string, error) {
	if !cmd.Flags().Changed("token-file") {
		return strings.TrimSpace(os.Getenv(serveTokenVariable)), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	defer file.Close() //nolint:errcheck // only read
	const limit = 4096
	text, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	if token == "" || len(text) > limit {
		return "", fmt.Errorf("--token-file: %s must hold a token of 1 to %d bytes", path, limit)
	}
	return token, nil
}

func serveListen(cmd *cobra.Command, address string) (net.Listener, error) {
	// An empty address would otherwise mean every interface.
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("--listen: %q is not host:port, such as 127.0.0.1:8080", address)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	notify(cmd, "listening on http://"+listener.Addr().String())
	if bound, ok := listener.Addr().(*net.TCPAddr); ok && !bound.IP.IsLoopback() {
		notify(cmd, "other machines can reach this address, and URLs and the token travel unencrypted")
	}
	return listener, nil
}
