// Package builtin holds the bundle that deepbf uses when it is given no other.
// Importing it adds the bundle, under 10 MB, to a program.
//
// The file recipe.json in this folder names the public lists that it learned. The model
// card in docs/model-card.md says what it catches and what it misses.
package builtin
