//go:build !amd64 || noasm

package filter

// fastPath is empty where no assembly hashes keys.
type fastPath struct{}

func newFastPath(header) fastPath { return fastPath{} }
