// Package ngram scores a URL's host and path by their character n-grams. The
// two scores fill the spare cells of a model's grid.
package ngram
