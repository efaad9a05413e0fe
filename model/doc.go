// Package model describes convolutional networks over a square grid of values,
// and runs trained ones.
//
// A [Scaler] turns a record into a grid, an [Architecture] lists the layers, and
// a [Network] holds trained weights and scores grids. Training is in package
// graph; this package does not depend on Gorgonia.
package model
