// Package dataset turns the files people have into labelled, split records.
//
// [Load] reads URL lists and numeric tables, in files, folders and archives,
// and recognises each format itself. [Scan] streams the URLs of the same inputs
// and ignores labels. [Split] deals records into training, validation and test
// parts, and [Synthetic] makes data to try things on.
//
// docs/data.md lists the formats, the label rules and the limits.
package dataset
