package text

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
)

const (
	magic         = "dbfT"
	formatVersion = 1
)

type header struct {
	Magic                            [4]byte
	Version                          uint32
	Taps, HostMaps, PathMaps, Hidden int32
	Host, Path, Traits, TraitCodes   int32
}

// MarshalBinary returns the encoder's stored form, of two bytes a weight.
func (e *Encoder) MarshalBinary() ([]byte, error) {
	s, in := e.shape, e.input
	data, err := binary.Append(nil, binary.LittleEndian, header{
		[4]byte([]byte(magic)), formatVersion, int32(s.Taps), int32(s.HostMaps), int32(s.PathMaps), int32(s.Hidden),
		int32(in.Host), int32(in.Path), int32(in.Traits), int32(in.TraitCodes),
	})
	if err != nil {
		return nil, err
	}
	for _, weight := range e.values {
		data = binary.LittleEndian.AppendUint16(data, uint16(math.Float32bits(weight)>>16))
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// Unmarshal reads what [Encoder.MarshalBinary] wrote. It keeps no part of data.
func Unmarshal(data []byte) (*Encoder, error) {
	var h header
	start, err := binary.Decode(data, binary.LittleEndian, &h)
	if err != nil || string(h.Magic[:]) != magic || h.Version == 0 {
		return nil, errors.New("this is not a text encoder")
	}
	if h.Version > formatVersion {
		return nil, fmt.Errorf("the text encoder has format %d, and this release reads up to %d: upgrade deepbf", h.Version, formatVersion)
	}
	end := len(data) - crc32.Size
	if end < start || (end-start)%2 != 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errors.New("the text encoder is truncated or damaged")
	}
	weights := make([]float32, (end-start)/2)
	for i := range weights {
		weights[i] = math.Float32frombits(uint32(binary.LittleEndian.Uint16(data[start+2*i:])) << 16)
	}
	return New(
		Shape{int(h.Taps), int(h.HostMaps), int(h.PathMaps), int(h.Hidden)},
		Input{int(h.Host), int(h.Path), int(h.Traits), int(h.TraitCodes)}, weights)
}
