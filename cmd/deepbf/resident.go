package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/detect"
)

// A resident is the detector of a command that keeps running: serve or squid.
type resident struct {
	cmd      *cobra.Command
	flags    *detectFlags
	detector *detect.Detector
	hangups  chan os.Signal
}

// runResident opens the detector, runs front, and saves the state however that ends.
func runResident(cmd *cobra.Command, flags *detectFlags, front func(*resident) error) (err error) {
	r := &resident{cmd: cmd, flags: flags, hangups: make(chan os.Signal, 1)}
	// From here to the exit, neither signal may end the process with its state
	// unsaved. A hangup during the start waits in the channel.
	signal.Notify(r.hangups, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE)
	if r.detector, err = flags.open(cmd); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.detector.Close()) }()
	return front(r)
}

// reloadOnHangup reloads on each SIGHUP until stop is called, and tells record
// how it went.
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
