package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/deepbf/deepbf/dataset"
)

// givenFlags name the files of a part of the split that the user has set aside.
type givenFlags struct {
	labelled, malicious, benign []string
}

func (g *givenFlags) register(flags *pflag.FlagSet, part string) {
	flags.StringArrayVar(&g.labelled, part, nil, "take the "+part+" rows from the labelled data at `PATH`, not from DATA (repeatable)")
	flags.StringArrayVar(&g.malicious, part+"-malicious", nil, "as --"+part+", for a list of malicious URLs at `PATH`")
	flags.StringArrayVar(&g.benign, part+"-benign", nil, "as --"+part+", for a list of benign URLs at `PATH`")
}

func (g *givenFlags) given() bool { return len(g.labelled)+len(g.malicious)+len(g.benign) > 0 }

// load reads the files as the data's flags say. It returns nil if there are none.
func (g *givenFlags) load(cmd *cobra.Command, part string, flags dataFlags) (*dataset.Data, error) {
	if !g.given() {
		return nil, nil
	}
	flags.malicious, flags.benign = g.malicious, g.benign
	data, err := flags.load(cmd, g.labelled, true)
	if err != nil {
		return nil, fmt.Errorf("--%s (for plain lists, --%[1]s-malicious and --%[1]s-benign): %w", part, err)
	}
	return data, nil
}
