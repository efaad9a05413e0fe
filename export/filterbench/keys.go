package filterbench

import (
	"math/rand/v2"
	"strconv"
)

var (
	words   = []string{"account", "blog", "cart", "docs", "events", "files", "gallery", "help", "images", "login", "media", "news", "offers", "posts", "search", "view"}
	domains = []string{".example.com/", ".example.net/", ".example.org/", ".test/"}
	endings = []string{"", "/", ".html", ".php?page=2"}
)

// URLs returns the URL-like keys numbered from up to but not including to. They
// average 45 bytes, lie on reserved names, and each holds its number, so no two
// are equal.
func URLs(from, to int) [][]byte {
	var source rand.PCG
	return generate(from, to, func(key []byte, i int) []byte {
		source.Seed(uint64(i), 0)
		r := source.Uint64()
		key = append(key, words[r%16]...)
		key = strconv.AppendUint(key, r>>32%4096, 10)
		key = append(key, domains[r>>4%4]...)
		for depth := range 1 + r>>6%3 {
			key = append(append(key, words[r>>(12+4*depth)%16]...), '/')
		}
		return append(strconv.AppendInt(key, int64(i), 10), endings[r>>24%4]...)
	})
}

// numbers returns the decimal numbers from up to but not including to.
func numbers(from, to int) [][]byte {
	return generate(from, to, func(key []byte, i int) []byte { return strconv.AppendInt(key, int64(i), 10) })
}

// randomKeys returns n keys of 8 to 39 random letters.
func randomKeys(n int, seed uint64) [][]byte {
	random := rand.New(rand.NewPCG(seed, 1))
	return generate(0, n, func(key []byte, _ int) []byte {
		for range 8 + random.IntN(32) {
			key = append(key, byte('a'+random.IntN(26)))
		}
		return key
	})
}

// generate lays keys end to end in large blocks, as a reader of a file would.
func generate(from, to int, appendKey func(key []byte, i int) []byte) [][]byte {
	const blockBytes, longest = 1 << 20, 128
	keys := make([][]byte, 0, to-from)
	var free []byte
	for i := from; i < to; i++ {
		if cap(free) < longest {
			free = make([]byte, 0, blockBytes)
		}
		key := appendKey(free, i)
		keys, free = append(keys, key[:len(key):len(key)]), key[len(key):]
	}
	return keys
}
