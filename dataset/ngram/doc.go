// Package ngram scores a URL's host and its path, each with a logistic model
// over hashed signs. The two scores fill the spare cells of a network's grid.
//
// The signs are the character n-grams of the text, its words, its public suffix
// or file extension, its lengths and runs of letters and digits, and how unlike
// a name it reads to a character trigram model. The name of a popular site is
// not spelled out, so that a brand's name counts against its imitators and not
// against its owner.
//
// A network that is trained on scores which have seen the answer learns to trust
// them too far. So [Fit] trains five models, each without a fifth of the sites,
// and gives every example the scores of the one that never saw its site. The
// [Model] is their mean, and so scores new sites on the same scale.
package ngram
