// Package web fits what the web preset puts before its grid: a table of sites,
// n-gram weights and a text encoder.
//
// Public lists differ from real traffic in form. Most malicious rows are bare
// hosts, honest rows lack tokens and sign-in pages, and each list vouches for its
// own sites. So the models learn from a stream that recombines hosts and paths,
// adds generated URLs, and shows each example as a new publisher's would look.
// Generated URLs are never validation or test rows.
package web
