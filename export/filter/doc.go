// Package filter holds approximate sets of byte strings: deepBF's
// two-dimensional Bloom filter and its relatives. A filter never misses a key
// that it holds, and claims a key that it does not hold at a rate chosen when
// it is made.
//
// The default kind, [Tuned], is a matrix whose rows are cache lines. One hash
// picks a row and the bits in it, so a lookup costs one cache miss:
//
//	key ── XXH3 ──┬─ row ──▶ │ cell │ cell │ cell │ cell │ cell │ cell │ cell │ cell │
//	              └─ bits ──▶   ▲  ▲           ▲     ▲ ▲           ▲      ▲      ▲ ▲
//
// [New] makes a filter of any [Kind] over any [Hash], and [Read] loads one that
// WriteTo saved. [Union], [Shared] and [Fold] work on whole filters, and a
// [Deduplicator] on a stream of unknown length.
//
// No hash here is cryptographic. Where an opponent chooses the keys, keep the
// filter and a random [Config.Seed] secret.
package filter
