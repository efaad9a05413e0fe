// Package text is the encoder that reads a URL's bytes. It gives one log-odds,
// which fills a cell of the network's grid. Package graph trains it.
//
//	host ─► conv ─► max of pairs ─► conv ─► max and sum ─┐
//	path ─► conv ─► max of pairs ─► conv ─► max and sum ─┼─► dense ─► log-odds
//	traits ─► sum of embeddings ─────────────────────────┘
//
// Each convolution and the dense layer end in a ReLU. A text is a list of codes
// from 1 to 127 that ends at the first 0. The first convolution takes them
// one-hot, and reads code 0 beyond both ends; the second is three pairs wide, and
// reads zeros there. Sums are multiplied by 1/8.
//
// # Stored form
//
// Numbers are little-endian.
//
//	bytes   content
//	4       "dbfT"
//	4       format version, 1
//	16      the Shape's fields, 4 bytes each
//	16      the Input's fields
//	2n      the weights as bfloat16, in the order of [Encoder.Tensors]
//	4       CRC-32 (IEEE) of all before it
package text
