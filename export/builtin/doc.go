// Package builtin holds the bundle that deepbf uses when it is given no other.
// Importing it adds the bundle, under 5 MB, to a program.
//
// The script recipe.sh in this folder evolves it from public lists. The model
// card in docs/model-card.md says what it catches and what it misses.
package builtin
