// Package format recognises what kind of list or table a stream holds, and
// yields its rows: a URL or a rule, a label as written, and numbers. What a label means
// and how files combine is left to package dataset.
package format
