package filter

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync/atomic"
)

const (
	fileMagic   = "deepBF\x00F"
	fileVersion = 1
	// chunkWords is how much of a table is read or written at a time.
	chunkWords = 8 << 10
	// trustFactor is how many times more memory Read takes than it has seen data.
	trustFactor = 8
)

var (
	castagnoli   = crc32.MakeTable(crc32.Castagnoli)
	errNotFilter = errors.New("not a deepBF filter")
)

// fileHeader opens a file, in little-endian order. The table's words follow,
// and then the CRC-32C of everything before it.
type fileHeader struct {
	Magic                     [8]byte
	Version                   uint32
	Kind, Hash, Probes, Folds uint8
	Rows, Columns             uint64
	Seed, Capacity            uint64
	Rate                      float64
	Keys                      uint64
}

// WriteTo saves the filter in the form that [Read] loads. For the kinds that
// are safe for concurrent use it may run beside Add: the file is then sound and
// holds at least the keys that were added before the call.
func (t *table) WriteTo(w io.Writer) (written int64, err error) {
	var checksum uint32
	write := func(data []byte) error {
		checksum = crc32.Update(checksum, castagnoli, data)
		n, err := w.Write(data)
		written += int64(n)
		return err
	}
	buffer, err := binary.Append(make([]byte, 0, 8*min(len(t.cells), chunkWords)), binary.LittleEndian, fileHeader{
		Magic: [8]byte([]byte(fileMagic)), Version: fileVersion,
		Kind: uint8(1 + slices.Index(kinds, t.config.Kind)), Hash: uint8(t.config.Hash.number()), Probes: t.probes, Folds: t.folds,
		Rows: t.rows, Columns: t.columns, Seed: t.config.Seed, Capacity: t.config.Capacity, Rate: t.config.Rate, Keys: t.keys.Load(),
	})
	if err != nil {
		return 0, err
	}
	if err := write(buffer); err != nil {
		return written, err
	}
	for chunk := range slices.Chunk(t.cells, chunkWords) {
		buffer = buffer[:0]
		for i := range chunk {
			buffer = binary.LittleEndian.AppendUint64(buffer, atomic.LoadUint64(&chunk[i]))
		}
		if err := write(buffer); err != nil {
			return written, err
		}
	}
	err = write(binary.LittleEndian.AppendUint32(buffer[:0], checksum))
	return written, err
}

// Read loads a filter that WriteTo saved, and reads no byte past its end. It
// takes memory only in proportion to the data that has arrived, so a false
// header costs nothing.
func Read(r io.Reader) (Filter, error) {
	checksum := crc32.New(castagnoli)
	checked := io.TeeReader(r, checksum)
	h, keys, err := readHeader(checked)
	if err != nil {
		return nil, err
	}
	words, err := h.words()
	if err != nil {
		return nil, damaged(err)
	}
	cells, err := readCells(checked, words)
	if err != nil {
		return nil, cutShort(err)
	}
	var want uint32
	if err := binary.Read(r, binary.LittleEndian, &want); err != nil {
		return nil, cutShort(err)
	}
	if checksum.Sum32() != want {
		return nil, damaged(errors.New("its checksum does not match"))
	}
	t := newTable(h, cells)
	t.keys.Store(keys)
	return t.open(), nil
}

func readHeader(r io.Reader) (h header, keys uint64, err error) {
	var file fileHeader
	data := make([]byte, binary.Size(file))
	_, err = io.ReadFull(r, data)
	if (err == nil || endedEarly(err)) && string(data[:len(fileMagic)]) != fileMagic {
		return h, 0, errNotFilter
	}
	if err == nil {
		_, err = binary.Decode(data, binary.LittleEndian, &file)
	}
	switch {
	case err != nil:
		return h, 0, cutShort(err)
	case file.Version > fileVersion:
		return h, 0, fmt.Errorf("the filter has format version %d and this deepBF reads up to %d: use a newer deepBF", file.Version, fileVersion)
	case file.Version == 0, file.Kind == 0, int(file.Kind) > len(kinds), file.Hash == 0, int(file.Hash) > len(hashFunctions):
		return h, 0, damaged(fmt.Errorf("it names version %d, kind %d and hash %d", file.Version, file.Kind, file.Hash))
	}
	h.config = Config{Kind: kinds[file.Kind-1], Hash: hashFunctions[file.Hash-1].name, Capacity: file.Capacity, Rate: file.Rate, Seed: file.Seed}
	h.shape = shape{rows: file.Rows, columns: file.Columns, probes: file.Probes, folds: file.Folds}
	if err := h.config.checkRanges(); err != nil {
		return h, 0, damaged(err)
	}
	return h, file.Keys, nil
}

// readCells reads a table, growing it as the data comes.
func readCells(r io.Reader, words uint64) ([]uint64, error) {
	var cells []uint64
	buffer := make([]byte, 8*min(words, chunkWords))
	for have := uint64(0); have < words; {
		n := min(words-have, chunkWords)
		if _, err := io.ReadFull(r, buffer[:8*n]); err != nil {
			return nil, err
		}
		if have+n > uint64(len(cells)) {
			// Sizes count back from the final one, so the last copy is small.
			size := words
			for size/trustFactor >= have+n {
				size /= trustFactor
			}
			grown := allocate(size)
			copy(grown, cells)
			cells = grown
		}
		for i := range n {
			cells[have+i] = binary.LittleEndian.Uint64(buffer[8*i:])
		}
		have += n
	}
	return cells, nil
}

func damaged(cause error) error { return fmt.Errorf("the filter is damaged: %w", cause) }

func endedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// cutShort names an early end of the data, and passes other errors on.
func cutShort(err error) error {
	if endedEarly(err) {
		return fmt.Errorf("the filter is cut short: %w", io.ErrUnexpectedEOF)
	}
	return err
}
