package export

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// A bundle file is a header, named sections and a SHA-256 of all before it:
//
//	"DEEPBFBN"  version u32  file size u64
//	name length u8  name  data length u64  CRC-32 of the data u32  data   (repeated)
//	SHA-256
const (
	magic      = "DEEPBFBN"
	headerSize = len(magic) + 4 + 8
)

// ErrNotBundle says that a file is something other than a bundle, whole or damaged.
var ErrNotBundle = errors.New("not a deepbf bundle")

type section struct {
	name string
	data []byte
}

func encodeContainer(version uint32, sections []section) []byte {
	file := binary.LittleEndian.AppendUint32([]byte(magic), version)
	file = binary.LittleEndian.AppendUint64(file, 0)
	for _, s := range sections {
		file = append(append(file, byte(len(s.name))), s.name...)
		file = binary.LittleEndian.AppendUint64(file, uint64(len(s.data)))
		file = binary.LittleEndian.AppendUint32(file, crc32.ChecksumIEEE(s.data))
		file = append(file, s.data...)
	}
	binary.LittleEndian.PutUint64(file[headerSize-8:], uint64(len(file)+sha256.Size))
	sum := sha256.Sum256(file)
	return append(file, sum[:]...)
}

// versionOf returns the format version in a whole header.
func versionOf(header []byte) uint32 { return binary.LittleEndian.Uint32(header[len(magic):]) }

// checkHeader looks at the start of a file, and returns the size it claims.
func checkHeader(start []byte) (size uint64, err error) {
	switch {
	case len(start) == 0:
		return 0, fmt.Errorf("%w: the file is empty", ErrNotBundle)
	case !bytes.HasPrefix([]byte(magic), start[:min(len(start), len(magic))]):
		return 0, ErrNotBundle
	case len(start) < headerSize:
		return 0, fmt.Errorf("the bundle is truncated after %d bytes; copy it again", len(start))
	}
	switch version := versionOf(start); {
	case version > formatVersion:
		return 0, fmt.Errorf("the bundle has the newer format version %d, and this release reads up to %d: upgrade deepbf", version, formatVersion)
	case version == 0:
		return 0, altered("its format version is 0")
	}
	return binary.LittleEndian.Uint64(start[headerSize-8:]), nil
}

func altered(how string) error {
	return fmt.Errorf("the bundle is damaged or was altered: %s; copy or export it again", how)
}

// decodeContainer checks a file whole and returns its sections, which share its memory.
func decodeContainer(file []byte) (map[string][]byte, error) {
	switch size, err := checkHeader(file); {
	case err != nil:
		return nil, err
	case uint64(len(file)) < size:
		return nil, fmt.Errorf("the bundle is truncated: it has %d of %d bytes; copy it again", len(file), size)
	case uint64(len(file)) > size || len(file) < headerSize+sha256.Size:
		return nil, altered(fmt.Sprintf("it does not end after the %d bytes that its header gives", size))
	}
	body, sum := file[:len(file)-sha256.Size], file[len(file)-sha256.Size:]
	sections := map[string][]byte{}
	for rest := body[headerSize:]; len(rest) > 0; {
		nameEnd := 1 + int(rest[0])
		start := nameEnd + 8 + 4
		if len(rest) < start || binary.LittleEndian.Uint64(rest[nameEnd:]) > uint64(len(rest)-start) {
			return nil, altered("a section runs past the end")
		}
		end := start + int(binary.LittleEndian.Uint64(rest[nameEnd:]))
		name, data := string(rest[1:nameEnd]), rest[start:end:end]
		if crc32.ChecksumIEEE(data) != binary.LittleEndian.Uint32(rest[start-4:]) {
			return nil, altered(fmt.Sprintf("the checksum of section %.40q does not match", name))
		}
		if _, twice := sections[name]; twice {
			return nil, altered(fmt.Sprintf("section %.40q comes twice", name))
		}
		sections[name], rest = data, rest[end:]
	}
	if sha256.Sum256(body) != [sha256.Size]byte(sum) {
		return nil, altered("its SHA-256 checksum does not match")
	}
	return sections, nil
}
