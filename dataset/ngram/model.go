package ngram

// Model scores keys. It is safe for concurrent use.
type Model struct {
	reader
	// codes holds a weight for each bucket, as an index into levels. Its length
	// is a power of two.
	codes []byte
	// largest is the size of the largest weight, from which levels follows.
	largest float32
	levels  [256]float32
}

// Score returns the log-odds that a key is malicious, as its host and as its
// path and query tell, with benign examples counted fourfold. It does not allocate.
func (m *Model) Score(key string) (host, path float32) {
	var s features
	m.read(&s, key)
	return m.sum(s.host()), m.sum(s.path())
}

func (m *Model) sum(hashes []uint32) (total float32) {
	mask := uint32(len(m.codes) - 1)
	for _, hash := range hashes {
		total += m.levels[m.codes[hash&mask]]
	}
	return total
}

// maxCode is the code of the largest weight.
const maxCode = 127

// setLevels spaces the levels by squares, because most weights are small.
func (m *Model) setLevels(largest float32) {
	m.largest = largest
	for code := range m.levels {
		share := float32(int8(code)) / maxCode
		m.levels[code] = share * max(share, -share) * largest
	}
}
