package train

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"

	"github.com/moby/sys/atomicwriter"
)

// formatVersion is the version of every file in a run directory.
const formatVersion = 1

// envelope wraps a JSON value with its format version and the CRC-32 of its
// compact text.
type envelope struct {
	FormatVersion int             `json:"format_version"`
	CRC32         uint32          `json:"crc32"`
	Content       json.RawMessage `json:"content"`
}

// seal returns value in its envelope, as one line.
func seal[T any](value T) ([]byte, error) {
	content, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	line, err := json.Marshal(envelope{formatVersion, crc32.ChecksumIEEE(content), content})
	return append(line, '\n'), err
}

func unseal[T any](text []byte, value *T) error {
	var outer envelope
	if err := json.Unmarshal(text, &outer); err != nil {
		return fmt.Errorf("truncated or damaged: %w", err)
	}
	if err := checkVersion(outer.FormatVersion); err != nil {
		return err
	}
	var compact bytes.Buffer
	if json.Compact(&compact, outer.Content) != nil || crc32.ChecksumIEEE(compact.Bytes()) != outer.CRC32 {
		return errors.New("damaged or edited: the checksum does not match")
	}
	return json.Unmarshal(outer.Content, value)
}

var errNewerFormat = errors.New("written by a newer deepbf")

func checkVersion(version int) error {
	switch {
	case version > formatVersion:
		return fmt.Errorf("%w, in format %d where this release reads up to %d: upgrade deepbf", errNewerFormat, version, formatVersion)
	case version < 1:
		return errors.New("not a file of a deepbf run")
	}
	return nil
}

func writeSealed[T any](path string, value T) error {
	text, err := seal(value)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return writeFile(path, text)
}

// readSealed returns an error matching fs.ErrNotExist if there is no file.
func readSealed[T any](path string, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := unseal(text, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// writeFile makes a file appear whole or not at all.
func writeFile(path string, content []byte) error {
	if err := atomicwriter.WriteFile(path, content, 0o644); err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return nil
}

// floats is stored as little-endian float32 in base64, which is exact, small,
// and has room for Infinity.
type floats []float32

func (f floats) MarshalJSON() ([]byte, error) {
	return json.Marshal(appendFloats(make([]byte, 0, 4*len(f)), f))
}

func (f *floats) UnmarshalJSON(text []byte) error {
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

func appendFloats(dst []byte, values []float32) []byte {
	for _, value := range values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(value))
	}
	return dst
}
