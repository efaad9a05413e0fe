module github.com/deepbf/deepbf/dataset/canon/internal/generate

go 1.26.0

// These two versions are the source of released tables. Never raise them.
require (
	golang.org/x/net v0.64.0
	golang.org/x/text v0.44.0
)
