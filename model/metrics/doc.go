// Package metrics measures a classifier from its scores. Malicious is the
// positive class, and a sample is blocked when its score reaches the threshold.
//
// [Measure] gives the figures at one threshold with their confidence intervals.
// [Curve] gives the trade between detection and false blocks, and [PartialAUC]
// sums up the end of that trade where an operator works.
package metrics
