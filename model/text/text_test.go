package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"testing"
)

func small(t testing.TB) *Encoder {
	shape, input := Shape{3, 16, 16, 16}, Input{4, 4, 2, 5}
	weights, random := make([]float32, shape.Parameters(input)), rand.New(rand.NewPCG(1, 1))
	for i := range weights {
		weights[i] = float32(random.NormFloat64()) / 4
	}
	e, err := New(shape, input, weights)
	if err != nil {
		t.Fatal(err)
	}
	weights[7] = float32(math.NaN())
	if _, err := New(shape, input, weights); !errors.Is(err, ErrNotFinite) {
		t.Errorf("a weight of NaN gave %v", err)
	}
	return e
}

func TestAStoredEncoderKeepsItsScores(t *testing.T) {
	e := small(t)
	stored, _ := e.MarshalBinary()
	read, err := Unmarshal(stored)
	if err != nil {
		t.Fatal(err)
	}
	// The last two rows mean the same: a text ends at a code that is none.
	codes := []float32{9, 8, 7, 6, 5, 0, 0, 0, 1, 4, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9, 128, 7, 6, -1, 0, 0, 0, 5, float32(math.NaN())}
	var before, after [3]float32
	e.Logits(before[:], codes)
	read.Logits(after[:], codes)
	if before != after || before[0] == before[1] || before[1] != before[2] {
		t.Errorf("logits %v, and after storing %v", before, after)
	}
	stored[len(stored)/2] ^= 1
	if _, err := Unmarshal(stored); err == nil {
		t.Error("a damaged encoder was read")
	}
}

func TestParseShape(t *testing.T) {
	if s, err := ParseShape("taps(5) host(96) path(48) dense(128)"); err != nil || s != (Shape{5, 96, 48, 128}) {
		t.Errorf("got %v, %v", s, err)
	}
	for _, text := range []string{"", "taps(4) host(96) path(48) dense(128)", "taps(5) host(90) path(48) dense(128)", "taps(5) host(96) path(48) dense(128) more"} {
		if _, err := ParseShape(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	stored, _ := small(f).MarshalBinary()
	f.Add(stored[:len(stored)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.ChecksumIEEE(body))
		if e, err := Unmarshal(data); err == nil {
			e.Logits(make([]float32, 1), make([]float32, e.Input().Width()))
			if again, _ := e.MarshalBinary(); !bytes.Equal(again, data) {
				t.Error("the encoder is stored otherwise than it was read")
			}
		}
	})
}
