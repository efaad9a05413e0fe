package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/builtin"
	"github.com/deepbf/deepbf/train"
)

// subject is what evaluate and predict work on: a run's test rows, or a bundle and data.
type subject struct {
	run    *train.Run
	bundle *export.Bundle
	data   *dataset.Data
}

func openSubject(cmd *cobra.Command, args []string, flags *dataFlags) (s subject, err error) {
	if len(flags.sources(args)) == 0 {
		return s, errors.New("give a run directory, or a bundle and labelled data")
	}
	if len(args) == 0 {
		s.bundle, err = builtin.Bundle()
	} else {
		path := args[0]
		args = args[1:]
		s, err = openModel(cmd, path, len(flags.sources(args)) > 0)
	}
	if err != nil {
		return s, err
	}
	if s.run != nil {
		return s, flags.refuseUnused()
	}
	flags.keepLabels = len(s.bundle.Manifest().Categories) > 0
	s.data, err = flags.load(cmd, args, true)
	return s, err
}

// openModel opens a bundle, or a run: its bundle if there is data, and else itself.
func openModel(cmd *cobra.Command, path string, withData bool) (s subject, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return s, err
	}
	if !info.IsDir() {
		if s.bundle, err = export.Open(path); err == nil && !withData {
			err = fmt.Errorf("give labelled data to measure %s on; \"deepbf inspect\" shows the figures that it was built with", path)
		}
		return s, err
	}
	run, err := openRun(cmd, path)
	if err != nil || !withData {
		return subject{run: run}, err
	}
	s.bundle, err = run.Bundle()
	return s, err
}
