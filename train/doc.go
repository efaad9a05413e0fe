// Package train is the pipeline from labelled records to a bundle:
//
//	split → inputs → search → final training → bundle
//
// [Train] runs it in a run directory, which records every candidate as it is
// scored. Called again with the same data and settings it continues where it
// stopped, and ends with the same bundle as an unbroken run. [Open] reads a run
// directory, finished or not.
//
// Everything up to the threshold is decided on the training and validation
// rows. The test rows are scored only after that.
package train
