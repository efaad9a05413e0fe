// Package input finds the files behind a path and opens them as text: it walks
// folders and zip archives, undoes gzip and bzip2, decodes the encoding, cuts
// lines, and enforces the limits on size.
package input
