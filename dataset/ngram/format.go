package ngram

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/bits"
	"slices"

	"github.com/deepbf/deepbf/dataset/trust"
)

const (
	magic = "dbfN"
	// formatVersion covers the layout and the meaning of every feature.
	formatVersion = 2
	// A model has 2^minBits to 2^maxBits buckets, by the size of its data.
	minBits, maxBits = 10, 20
	// maxProfiledBits is the limit in version 2.
	maxProfiledBits = 21
	// maxWeight is far beyond what training gives, and keeps every sum finite.
	maxWeight = 1e6
)

// header is followed by the spelling table, the lexicon, the domains' entries,
// the codes, in version 2 the table of sites, and a CRC-32 of all before it. Numbers are little-endian.
type header struct {
	Magic         [4]byte
	Version, Bits uint16
	Largest       float32
	Domains       uint32
}

// MarshalBinary returns the model's stored form: at most 2.7 MB, and its domains
// or its table of sites.
func (m *Model) MarshalBinary() ([]byte, error) {
	version, table := uint16(1), []byte(nil)
	if m.trust != nil {
		var err error
		if table, err = m.trust.MarshalBinary(); err != nil {
			return nil, err
		}
		version = 2
	}
	data, err := binary.Append(nil, binary.LittleEndian, header{
		[4]byte([]byte(magic)), version, uint16(bits.TrailingZeros(uint(len(m.codes)))), m.largest, uint32(len(m.domains)),
	})
	if err != nil {
		return nil, err
	}
	data = slices.Concat(data, m.spelling[:], m.lexicon)
	for _, entry := range m.domains.entries() {
		data = binary.LittleEndian.AppendUint64(data, entry)
	}
	data = append(append(data, m.codes...), table...)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

var errDamaged = errors.New("the n-gram weights are truncated or damaged")

// Unmarshal reads what [Model.MarshalBinary] wrote. It keeps no part of data.
func Unmarshal(data []byte) (*Model, error) {
	var h header
	start, err := binary.Decode(data, binary.LittleEndian, &h)
	if err != nil || string(h.Magic[:]) != magic {
		return nil, errors.New("these are not n-gram weights")
	}
	if h.Version > formatVersion {
		return nil, fmt.Errorf("the n-gram weights have format %d, and this release reads up to %d: upgrade deepbf", h.Version, formatVersion)
	}
	if h.Version == 0 || h.Bits < minBits || h.Bits > maxProfiledBits || math.IsNaN(float64(h.Largest)) || h.Largest <= 0 || h.Largest > maxWeight {
		return nil, errDamaged
	}
	m := new(Model)
	m.lexicon = make(lexicon, lexiconBytes(1<<h.Bits))
	end := len(data) - crc32.Size
	rest := int64(end-start) - (int64(len(m.spelling)+len(m.lexicon)) + 8*int64(h.Domains) + 1<<h.Bits)
	if rest < 0 || h.Version == 1 && rest > 0 ||
		binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errDamaged
	}
	body := data[start:end]
	body = body[copy(m.spelling[:], body):]
	body = body[copy(m.lexicon, body):]
	m.domains = make(domains, h.Domains)
	var last uint64
	for range h.Domains {
		entry := binary.LittleEndian.Uint64(body)
		if entry&^roleMask <= last {
			return nil, errDamaged
		}
		last, body = entry&^roleMask, body[8:]
		m.domains[last] = entry & roleMask
	}
	m.codes = slices.Clone(body[:1<<h.Bits])
	if h.Version > 1 {
		if m.trust, err = trust.Unmarshal(body[1<<h.Bits:]); err != nil {
			return nil, err
		}
	}
	m.setLevels(h.Largest)
	return m, nil
}
