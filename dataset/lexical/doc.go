// Package lexical computes the 79 lexical features of the ISCX-URL-2016 tables
// (Mamun et al., NSS 2016) from the text of a URL.
//
// The tables came without their extractor. The rules here are recovered from
// the published values and keep their quirks, so that a model trained on the
// tables can judge a live URL. docs/features.md defines every column and gives
// its measured agreement.
package lexical
