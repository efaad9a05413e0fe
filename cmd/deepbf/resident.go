package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/serve"
)

// residentFlags are the flags of serve and squid.
type residentFlags struct {
	detectFlags
	dryRun bool
	log    string
}

func (f *residentFlags) register(cmd *cobra.Command) {
	f.detectFlags.register(cmd)
	f.registerReload(cmd)
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "allow everything, and only record what would have been blocked")
	cmd.Flags().StringVar(&f.log, "log", "", "append a line of JSON for each block to `FILE`, which SIGHUP reopens (default: no URL is recorded)")
}

// A resident is the detector of a command that keeps running: serve or squid.
type resident struct {
	cmd      *cobra.Command
	flags    *residentFlags
	detector *detect.Detector
	config   serve.Config
	hangups  chan os.Signal
}

// runResident opens the detector and the log, runs front, and saves the state however that ends.
func runResident(cmd *cobra.Command, flags *residentFlags, front func(*resident) error) (err error) {
	r := &resident{cmd: cmd, flags: flags, config: serve.Config{DryRun: flags.dryRun}, hangups: make(chan os.Signal, 1)}
	// From here to the exit, neither signal may end the process with its state
	// unsaved. A hangup during the start waits in the channel.
	signal.Notify(r.hangups, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE)
	if cmd.Flags().Changed("log") {
		if flags.log == "" || flags.log == "-" {
			return errors.New("--log needs the name of a file")
		}
		if r.config.Log, err = serve.OpenLog(flags.log, func(err error) { notify(cmd, err.Error()) }); err != nil {
			return fmt.Errorf("--log: %w", err)
		}
		defer r.config.Log.Close()
	}
	if r.detector, err = flags.open(cmd); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.detector.Close()) }()
	switch {
	case flags.dryRun && r.config.Log == nil:
		notify(cmd, "dry run: everything is allowed; give --log FILE to see what would have been blocked")
	case flags.dryRun:
		notify(cmd, "dry run: everything is allowed, and what would have been blocked goes to "+flags.log)
	}
	return front(r)
}

// reloadOnHangup reopens the log and reloads on each SIGHUP until stop is called,
// and tells record how the reload went.
func (r *resident) reloadOnHangup(record func(error)) (stop func()) {
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case <-quit:
				return
			case <-r.hangups:
			}
			if r.config.Log != nil {
				r.config.Log.Reopen()
			}
			err := r.reload()
			record(err)
			if err != nil {
				notify(r.cmd, "reload failed, so the old bundle and lists stay: "+err.Error())
			} else {
				notify(r.cmd, "reloaded the lists and bundle "+r.detector.Bundle().Digest())
			}
		}
	}()
	return func() { close(quit); <-done }
}

func (r *resident) reload() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return r.flags.reload(r.cmd, r.detector)
}
