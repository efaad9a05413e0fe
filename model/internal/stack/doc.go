// Package stack lays a network out for the kernels: it fuses layers into blocks,
// plans their products, and runs each block forwards and backwards. Packages
// model and graph share it, so inference and training do the same arithmetic.
//
// Values are stored row by row, then by line, cell and channel, with channels
// padded to whole vectors. Cells that no later layer reads, and taps that see
// only padding, are left out.
package stack
