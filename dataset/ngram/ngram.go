package ngram

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/zeebo/xxh3"
)

const (
	buckets = 1 << 17
	folds   = 5
)

// Example is one labelled URL.
type Example struct {
	// Key is the URL's canonical key, and Site its registrable domain.
	Key, Site string
	Malicious bool
	// Weight is the example's share of the loss. Zero means one.
	Weight float32
}

// Model scores keys. It is safe for concurrent use.
type Model struct{ weights [2][buckets]float32 }

func halves(key string) [2]string {
	host, path, _ := strings.Cut(key, "/")
	return [2]string{host, path}
}

func grams(text string, each func(bucket uint64)) {
	each(0)
	var window uint64
	for i := range min(len(text), 256) {
		window = window<<8 | uint64(text[i])
		for n := 3; n <= 5; n++ {
			each((window&(1<<(8*n)-1) + uint64(n)<<56) * 0x9e3779b97f4a7c15 >> 47)
		}
	}
}

// Score returns the log-odds that a key's host and path are malicious.
func (m *Model) Score(key string) (host, path float32) {
	text := halves(key)
	grams(text[0], func(b uint64) { host += m.weights[0][b] })
	grams(text[1], func(b uint64) { path += m.weights[1][b] })
	return host, path
}

// Fit trains a model. It also returns, for each example, the scores of a model
// that saw nothing of the example's site.
func Fit(ctx context.Context, examples []Example, seed uint64) (m *Model, outOfFold [][2]float32, err error) {
	outOfFold = make([][2]float32, len(examples))
	order := rand.New(rand.NewPCG(seed, 0)).Perm(len(examples))
	for fold := range uint64(folds + 1) {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		m = new(Model)
		var held []int
		for _, i := range order {
			if xxh3.HashStringSeed(examples[i].Site, seed)%folds == fold {
				held = append(held, i)
			} else {
				m.learn(examples[i])
			}
		}
		for _, i := range held {
			outOfFold[i][0], outOfFold[i][1] = m.Score(examples[i].Key)
		}
	}
	return m, outOfFold, nil
}

func (m *Model) learn(e Example) {
	host, path := m.Score(e.Key)
	for half, logit := range [2]float32{host, path} {
		step := float32(-1 / (1 + math.Exp(-float64(logit))))
		if e.Malicious {
			step++
		}
		if e.Weight > 0 {
			step *= e.Weight
		}
		grams(halves(e.Key)[half], func(b uint64) { m.weights[half][b] += 0.01 * step })
	}
}

// MarshalBinary returns the model's stored form.
func (m *Model) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, &m.weights)
}

// Unmarshal reads what MarshalBinary wrote.
func Unmarshal(data []byte) (*Model, error) {
	m := new(Model)
	if n, err := binary.Decode(data, binary.LittleEndian, &m.weights); err != nil || n != len(data) {
		return nil, errors.New("the n-gram weights are damaged")
	}
	return m, nil
}
