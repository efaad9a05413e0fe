package builtin

import (
	_ "embed"
	"fmt"
	"sync"

	"github.com/deepbf/deepbf/export"
)

//go:embed web.bundle
var file []byte

var decode = sync.OnceValues(func() (*export.Bundle, error) {
	bundle, err := export.Decode(file)
	if err != nil {
		return nil, fmt.Errorf("the built-in bundle: %w", err)
	}
	return bundle, nil
})

// Bundle returns the built-in bundle. It is decoded once, and all callers share it.
func Bundle() (*export.Bundle, error) { return decode() }
