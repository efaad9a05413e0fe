// Package trust knows which sites are established, where anyone can publish, and
// which names are worth imitating. A web model takes a URL's [Profile] beside its
// text, and so learns that a machine-made address means little on a site that
// many honest lists name.
//
// Standing never reaches a tenant of a hosting platform, nor a page on a host
// where anyone can publish. Such places come from the pinned public suffixes, from
// a list in this package, and from the training data: an established host with
// several malicious pages is open, and an established site with many malicious
// hosts is a platform.
//
// # Stored form
//
// Numbers are little-endian. The version also fixes how a profile is worked out,
// with version 2 of package canon's sites and version 1 of package lookalike.
//
//	bytes       content
//	4           "dbfR"
//	2           format version, 1
//	2           b: the established sites lie in 2^b buckets
//	4, 4, 4     n sites, p places, and t bytes of names
//	(n+2^b)/8   for each bucket, a 1 bit for each of its sites and then a 0, rounded up
//	2n          each site: 14 bits of its XXH3 hash, and its standing less 1 in the low two
//	10p         each place, rising: its XXH3 hash, then its number times 4 plus its role
//	t           the well-known domains, each followed by a line feed
//	4           CRC-32 (IEEE) of all before it
package trust
