package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"

	"github.com/deepbf/deepbf/dataset/outfile"
)

// envelope wraps a JSON value with its format version and the CRC-32 of its
// compact text.
type envelope struct {
	FormatVersion int             `json:"format_version"`
	CRC32         uint32          `json:"crc32"`
	Content       json.RawMessage `json:"content"`
}

// Seal returns value in its envelope, as one line.
func Seal[T any](version int, value T) ([]byte, error) {
	content, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	line, err := json.Marshal(envelope{version, crc32.ChecksumIEEE(content), content})
	return append(line, '\n'), err
}

// Unseal reads what Seal wrote, at any version up to latest.
func Unseal[T any](text []byte, latest int, value *T) error {
	var outer envelope
	if err := json.Unmarshal(text, &outer); err != nil {
		return fmt.Errorf("truncated or damaged: %w", err)
	}
	if err := CheckVersion(outer.FormatVersion, latest); err != nil {
		return err
	}
	var compact bytes.Buffer
	if json.Compact(&compact, outer.Content) != nil || crc32.ChecksumIEEE(compact.Bytes()) != outer.CRC32 {
		return errors.New("damaged or edited: the checksum does not match")
	}
	return json.Unmarshal(outer.Content, value)
}

// ErrNewer says that only a later release can read something.
var ErrNewer = errors.New("written by a newer deepbf")

// CheckVersion refuses a format version outside 1 to latest.
func CheckVersion(version, latest int) error {
	switch {
	case version > latest:
		return fmt.Errorf("%w, in format %d where this release reads up to %d: upgrade deepbf", ErrNewer, version, latest)
	case version < 1:
		return errors.New("not a file of a deepbf run")
	}
	return nil
}

// Write saves a sealed value.
func Write[T any](path string, version int, value T) error {
	text, err := Seal(version, value)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return WriteFile(path, text)
}

// Read returns an error matching fs.ErrNotExist if there is no file.
func Read[T any](path string, latest int, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := Unseal(text, latest, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// WriteFile makes a file appear whole or not at all.
func WriteFile(path string, content []byte) error {
	if err := outfile.Write(path, content); err != nil {
		return fmt.Errorf("saving the run: %w", err)
	}
	return nil
}

// Repairable adds the mend to an error about a file that training can write again.
func Repairable(err error) error {
	if errors.Is(err, ErrNewer) {
		return err
	}
	return fmt.Errorf("%w; the run's train command writes it again", err)
}
