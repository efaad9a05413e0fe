// Package textnet runs the text encoder of package text on the kernels, forward
// and backward.
//
// The texts of a batch lie end to end in one sequence, with a gap of zeros
// between them that is as wide as a convolution's padding. Each convolution is
// then one product, and a short text costs only its own length. The first
// convolution reads one-hot bytes, so it is a sum of table rows, one for each tap.
package textnet
