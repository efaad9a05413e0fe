package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/lists"
	"github.com/deepbf/deepbf/model/metrics"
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

// invertedAUC is so far below a coin's 0.5 that the model has told the classes apart.
const invertedAUC = 0.35

func warnOfInvertedLabels(cmd *cobra.Command, auc metrics.Rate) {
	if auc < invertedAUC {
		notify(cmd, fmt.Sprintf("warning: an AUC of %.2f is far below 0.5, so the labels may be inverted, in this data or in the model's; "+
			"--benign-label says which one means benign", float64(auc)))
	}
}
