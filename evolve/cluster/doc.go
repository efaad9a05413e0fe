// Package cluster trains a search's candidates on many machines, over NATS
// JetStream. A [Run] is an [evolve.Evaluator]; [Work] serves one from elsewhere.
//
//	run ── announcement, each second ──▶ worker
//	    ◀─ join (version) ──────────────
//	    ── data, once, by digest ──────▶         object store
//	    ── candidates ─────────────────▶         work queue
//	    ◀─ heartbeats, result ──────────
//
// The run alone knows which candidates lack a score. It takes the first result
// for each and ignores the rest, and it puts back whatever the server has lost,
// so neither workers nor the server hold anything that the search depends on.
package cluster
