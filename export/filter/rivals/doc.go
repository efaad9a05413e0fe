// Package rivals benchmarks the tuned filter against other Go filters. It is a
// module of its own, so that users of deepBF never download them.
//
//	go test -bench . -benchtime 1x
//
// The flag -keys changes the size from 10 million keys.
package rivals
