package trust

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/lookalike"
)

const (
	magic         = "dbfR"
	formatVersion = 1
	placeBytes    = 10
	maxNameBytes  = 1 << 20
)

type header struct {
	Magic                    [4]byte
	Version, Bits            uint16
	Sites, Places, NameBytes uint32
}

// MarshalBinary returns the table's stored form, of about 2.2 bytes a site.
func (t *Table) MarshalBinary() ([]byte, error) {
	var names []byte
	for _, name := range t.names {
		names = append(append(names, name...), '\n')
	}
	s := &t.sites
	data, err := binary.Append(nil, binary.LittleEndian, header{
		[4]byte([]byte(magic)), formatVersion, uint16(s.bits), uint32(len(s.entries)), uint32(len(t.places)), uint32(len(names)),
	})
	if err != nil {
		return nil, err
	}
	counts := make([]byte, (len(s.entries)+1<<s.bits+7)/8)
	for bucket := range uint32(1) << s.bits {
		for bit := s.starts[bucket] + bucket; bit < s.starts[bucket+1]+bucket; bit++ {
			counts[bit/8] |= 1 << (bit % 8)
		}
	}
	data = append(data, counts...)
	for _, entry := range s.entries {
		data = binary.LittleEndian.AppendUint16(data, entry)
	}
	for _, hash := range slices.Sorted(maps.Keys(t.places)) {
		data = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint64(data, hash), uint16(t.places[hash]))
	}
	data = append(data, names...)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

var errDamaged = errors.New("the table of sites is truncated or damaged")

// Unmarshal reads what [Table.MarshalBinary] wrote. It keeps no part of data.
func Unmarshal(data []byte) (*Table, error) {
	var h header
	start, err := binary.Decode(data, binary.LittleEndian, &h)
	if err != nil || string(h.Magic[:]) != magic || h.Version == 0 {
		return nil, errors.New("this is not a table of sites")
	}
	if h.Version > formatVersion {
		return nil, fmt.Errorf("the table of sites has format %d, and this release reads up to %d: upgrade deepbf", h.Version, formatVersion)
	}
	if h.Bits > maxSiteBits || h.NameBytes > maxNameBytes {
		return nil, errDamaged
	}
	end, countBytes := len(data)-crc32.Size, (int64(h.Sites)+1<<h.Bits+7)/8
	if int64(end-start) != countBytes+2*int64(h.Sites)+placeBytes*int64(h.Places)+int64(h.NameBytes) ||
		binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errDamaged
	}
	body := data[start:end]
	take := func(n int) (part []byte) { part, body = body[:n], body[n:]; return part }

	t := &Table{places: make(places, h.Places)}
	s := &t.sites
	*s = siteSet{bits: int(h.Bits), starts: make([]uint32, 1<<h.Bits+2), entries: make([]uint16, h.Sites)}
	counts, bucket, sites := take(int(countBytes)), 0, uint32(0)
	for i := 0; i < 8*len(counts) && bucket < 1<<h.Bits; i++ {
		bit := counts[i/8] >> (i % 8) & 1
		sites += uint32(bit)
		s.starts[bucket+1] = sites
		bucket += int(1 - bit)
	}
	if bucket != 1<<h.Bits || sites != h.Sites {
		return nil, errDamaged
	}
	for i := range s.entries {
		s.entries[i] = binary.LittleEndian.Uint16(take(2))
	}
	for range h.Places {
		hash := binary.LittleEndian.Uint64(take(8))
		if t.places[hash] = place(binary.LittleEndian.Uint16(take(2))); t.places[hash].number() >= Places {
			return nil, errDamaged
		}
	}
	t.setNames(strings.Fields(string(body)))
	return t, nil
}

func (t *Table) setNames(names []string) { t.names, t.known = names, lookalike.New(names) }
