package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
)

// Floats is stored as little-endian float32 in base64, which is exact, small,
// and has room for Infinity.
type Floats []float32

// MarshalJSON implements json.Marshaler.
func (f Floats) MarshalJSON() ([]byte, error) {
	return json.Marshal(AppendFloats(make([]byte, 0, 4*len(f)), f))
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *Floats) UnmarshalJSON(text []byte) error {
	var raw []byte
	if err := json.Unmarshal(text, &raw); err != nil {
		return err
	}
	if len(raw)%4 != 0 {
		return errors.New("a list of float32 has a broken length")
	}
	*f = nil
	for ; len(raw) > 0; raw = raw[4:] {
		*f = append(*f, math.Float32frombits(binary.LittleEndian.Uint32(raw)))
	}
	return nil
}

// AppendFloats appends the values as little-endian float32.
func AppendFloats(dst []byte, values []float32) []byte {
	for _, value := range values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(value))
	}
	return dst
}
