// Package serve puts a [detect.Detector] behind HTTP and behind Squid's helper
// protocol.
//
//	HTTP client          → /v1/check                               ┐
//	Safe Browsing client → /v4/threatMatches:find, /v5/urls:search ├→ Detector: lists → μBF → βBF → CNN
//	Web Risk client      → /v1/uris:search                         │
//	Squid                → standard input                          ┘
//
// A [Server] is an http.Handler that can also run on a listener of its own, with
// time limits and a graceful shutdown. The file openapi.json describes its
// routes. [Squid] answers an external_acl_type's requests.
//
// Neither makes a request of its own, and neither records a URL without a [Log].
package serve
