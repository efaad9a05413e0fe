// Command deepbf finds malicious URLs. It evolves a CNN on labelled data, packs
// the winner with two pre-trained Bloom filters into a bundle, and answers from
// that bundle. Run "deepbf help" for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit codes.
const (
	exitOK      = 0
	exitBlocked = 1
	exitError   = 2
)

// errBlocked ends the process with exitBlocked and no message.
var errBlocked = errors.New("a URL was blocked")

// commands holds each command's constructor. A command's file adds its own.
var commands []func() *cobra.Command

func main() { os.Exit(run()) }

func run() (code int) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(os.Stderr, "deepbf: internal error: %v\n", cause)
			code = exitError
		}
	}()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to finish; a second one ends the process.
	context.AfterFunc(ctx, stop)

	switch err := newRootCommand().ExecuteContext(ctx); {
	case err == nil:
		return exitOK
	case errors.Is(err, errBlocked):
		return exitBlocked
	default:
		fmt.Fprintln(os.Stderr, "deepbf:", err)
		return exitError
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "deepbf",
		Short: "Find malicious URLs with an evolved CNN behind two Bloom filters",
		Example: `  deepbf check example.com
  deepbf train --malicious phish.txt --benign good.txt -o runs/mine
  deepbf serve --bundle runs/mine/model.bundle`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	for _, build := range commands {
		root.AddCommand(build())
	}
	return root
}
