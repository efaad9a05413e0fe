// Package export holds what leaves the trainer: the bundle, one file with all
// that is needed to judge URLs.
//
//	manifest     architecture, features, scaler, threshold, metrics, data digests
//	classifier   the network's weights, and n-gram weights if it uses them
//	pair         the malicious and the benign filter, pre-trained
//	lists        block and allow entries
//	seen         which URLs and sites were in the training data
//
// [Build] makes a bundle from a [Recipe], and the same recipe gives the same
// bytes. [Open] reads one and checks it whole. Package detect answers from it.
package export
