package dataset

import "fmt"

// OptionError is an error that the caller can mend by a setting.
type OptionError struct {
	// Option names the setting's field: "Label" of a Source, or "Set", "BenignLabel"
	// or "Column" of Options or a Scanner.
	Option string
	Err    error
}

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

func mendedBy(option, format string, args ...any) error {
	return &OptionError{Option: option, Err: fmt.Errorf(format, args...)}
}
