package ngram

import (
	"math"

	"github.com/deepbf/deepbf/dataset/trust"
)

// Model scores keys. It is safe for concurrent use.
type Model struct {
	reader
	// trust is nil in version 1, whose reader has domains instead.
	trust *trust.Table
	// codes holds a weight for each bucket, as an index into levels. Its length
	// is a power of two.
	codes []byte
	// largest is the size of the largest weight, from which levels follows.
	largest float32
	levels  [256]float32
}

// Score returns the log-odds that a key is malicious, as its host and as its
// path and query tell, with benign examples counted several times over. It does
// not allocate.
func (m *Model) Score(key string) (host, path float32) {
	if m.trust != nil {
		profile := m.trust.Profile(key)
		return m.ScoreProfile(key, &profile)
	}
	var s features
	m.read(&s, key)
	return m.sum(s.host()), m.sum(s.path())
}

// Trust returns the table that gives a [Learner]'s model its profiles, or nil for
// a model from [Fit].
func (m *Model) Trust() *trust.Table { return m.trust }

// ScoreProfile is Score for a model with a table, given the key's profile.
func (m *Model) ScoreProfile(key string, profile *trust.Profile) (host, path float32) {
	var s features
	m.readProfiled(&s, key, profile)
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

// setWeights stores each weight as the byte of its nearest level.
func (m *Model) setWeights(weights []float64) {
	largest := 1e-6
	for _, weight := range weights {
		largest = max(largest, math.Abs(weight))
	}
	m.setLevels(float32(largest))
	m.codes = make([]byte, len(weights))
	for i, weight := range weights {
		m.codes[i] = byte(int8(math.Copysign(math.Round(maxCode*math.Sqrt(math.Abs(weight)/largest)), weight)))
	}
}
