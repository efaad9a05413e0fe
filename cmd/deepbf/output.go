package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

// printJSON writes value as one indented JSON document.
func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// notify writes a notice or warning to standard error.
func notify(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "deepbf:", message)
}
