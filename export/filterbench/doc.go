// Package filterbench repeats the filter experiments of the deepBF paper: the
// contest of hash functions in its 2D filter, the comparison of filters, and
// the two runs on real lists. Every false positive is counted against an exact
// set, and every rate is over true negatives only.
//
// Counts are fixed by the seed. Times include hashing, and are those of the
// median stretch of 1,024 keys in one pass on one core.
package filterbench
