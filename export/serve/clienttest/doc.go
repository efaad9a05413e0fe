// Package clienttest tests package serve with other people's clients: Google's
// Safe Browsing client, and a validator that holds the server to its OpenAPI
// file. It is a module of its own so that users of deepBF never download them.
package clienttest
