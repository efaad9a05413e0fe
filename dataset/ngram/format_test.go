package ngram

import (
	"bytes"
	"math"
	"os"
	"testing"
)

// testdata/v1.ngram was fitted to 61 synthetic examples. If this fails, the
// layout or a feature has changed, and stored models no longer score as they did.
func TestFormat1KeepsItsScores(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.ngram")
	if err != nil {
		t.Fatal(err)
	}
	m, err := Unmarshal(data)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(mustMarshal(t, m), data) {
		t.Error("the model is not stored as it was read")
	}
	for key, want := range map[string][2]float32{
		"garden-river7.test/": {-5.19942, 0.03114},
		"a.secure.acmebankwallet.test/Verify/wallet-42/%D0%9C.php?id=AbC1": {7.97560, 5.00353},
		"verify.github.io/journal/":                                        {3.22301, -3.63671},
		"login.example.com/signin":                                         {-3.00387, -0.90561},
		"198.51.100.7/i":                                                   {1.30371, 0.74228},
		"127.0.0.1/museum":                                                 {-0.08589, -4.57604},
	} {
		if host, path := m.Score(key); math.Abs(float64(host-want[0]))+math.Abs(float64(path-want[1])) > 1e-4 {
			t.Errorf("%s: got %v and %v, want %v", key, host, path, want)
		}
	}
}
