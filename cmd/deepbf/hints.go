package main

import (
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/lists"
)

var flagsByOption = map[string]string{
	"Label": "--malicious, --benign", "Set": "--set", "BenignLabel": "--benign-label", "Column": "--column",
}

// withFlag adds to a library's error the flag that mends it, if one does.
func withFlag(err error) error {
	if option, found := errors.AsType[*dataset.OptionError](err); found {
		return fmt.Errorf("%w (%s)", err, flagsByOption[option.Option])
	}
	switch {
	case errors.Is(err, detect.ErrCapacity):
		return fmt.Errorf("--capacity: %w", err)
	case errors.Is(err, lists.ErrShrunk):
		return fmt.Errorf("%w; if that is right, restart, or run with --allow-shrink", err)
	}
	return err
}
