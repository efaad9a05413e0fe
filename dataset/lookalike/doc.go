// Package lookalike tells whether a host imitates one of a set of domains, which one, and how.
//
// A domain's name is its first label: "example" in example.co.uk. Hosts and names are compared by their skeletons, in
// which characters that look alike are one character, and by edit distance. Short names turn up by chance, so each
// [Kind] states the shortest name that it applies to.
//
// Stored models depend on the results. The package therefore has tables of its own, imports none, and leaves public
// suffixes to its caller.
package lookalike
