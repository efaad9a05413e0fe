// Package ngram scores a URL's host and its path, each with a logistic model
// over hashed features. The two scores fill the spare cells of a network's grid.
//
// The features are the character n-grams of the text, its words, its public suffix
// or file extension, its lengths and runs of letters and digits, how unlike a
// name it reads to a character trigram model, and how well a host splits into
// known words. The name of a popular site is not spelled out, so that a brand's
// name counts against its imitators and not against its owner. Private and
// loopback addresses count as popular sites.
//
// A network that is trained on scores which have seen the answer learns to trust
// them too far. So [Fit] trains five models, each without a fifth of the sites,
// and gives every example the scores of the one that never saw its site. The
// [Model] is their mean, and so scores new sites on the same scale.
//
// A [Learner] makes a model of version 2, for large data. It takes what it knows of
// a site from a [trust.Table], which it carries along, and has up to 2^21 buckets.
//
// # Stored form
//
// Numbers are little-endian. The version also fixes how features are hashed.
//
//	bytes   content
//	4       "dbfN"
//	2       format version, 1 or 2
//	2       b, from 10 to 21
//	4       the largest weight, a float32
//	4       n, the number of known domains; 0 in version 2
//	28³     spelling: each trigram's surprise, in eighths of a bit
//	2^b/4   lexicon: a bit for each known word's hash
//	8n      domains, rising: XXH3 hashes whose low three bits mean, from the
//	        lowest, popular site, registry's suffix and platform's suffix
//	2^b     an int8 c for each bucket, whose weight is largest·c·|c|/127²
//	rest    in version 2, the table of sites in its stored form
//	4       CRC-32 (IEEE) of all before it
package ngram
