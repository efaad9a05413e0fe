// Package graph trains a network with Gorgonia.
//
// An architecture becomes a graph with one fused op for each convolution or
// dense layer, together with its bias, batch normalisation, activation and
// pool. Gorgonia differentiates the graph, and its tape machine runs the ops.
// They work on vector kernels, in buffers that they own. Adam then updates the
// weights in place.
package graph
