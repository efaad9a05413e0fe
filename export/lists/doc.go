// Package lists connects files to a detector. [Load] and [Reload] read block and
// allow lists of every format in docs/lists.md, and [Check] judges the URLs of a
// file or a stream.
//
// It stands apart from export/detect so that a program which brings its own
// entries does not import the file readers.
package lists
