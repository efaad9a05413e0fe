//go:build !amd64 || noasm

package filter

func (r *row) test(hash uint64, probes uint8) bool { return r.testPortable(hash, probes) }

func (f *TunedFilter) has(key []byte) bool { return f.hasPortable(key) }
