package detect

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
)

// A journal is the file of one class's learned verdicts: a header that names
// their origin, then records of a digest and its CRC-32, oldest first. Every
// process appends what it has learned. Each record stands alone, so a write cut
// short costs only itself.
const (
	recordSize = 8 + 4
	// longestHeader bounds the search for the end of the first line.
	longestHeader = 256
)

func (l *learned) journals() map[string]*memory {
	return map[string]*memory{"learned-malicious": &l.malicious, "learned-benign": &l.benign}
}

// journal is an open journal file.
type journal struct {
	*os.File
	// start is the offset of the first record, and records counts whole ones.
	start, records int64
}

// openJournal returns fs.ErrNotExist also for a journal of another origin.
func openJournal(path, origin string, flag int) (*journal, error) {
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return nil, err
	}
	j := &journal{File: f}
	if err := j.measure(origin); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return j, nil
}

func (j *journal) measure(origin string) error {
	front, err := io.ReadAll(io.LimitReader(j, longestHeader))
	if err != nil {
		return err
	}
	check, rest, err := cutHeader(j.Name(), front)
	if err != nil {
		return err
	}
	if check != origin {
		return fs.ErrNotExist
	}
	size, err := j.Seek(0, io.SeekEnd)
	j.start = int64(len(front) - len(rest))
	j.records = (size - j.start) / recordSize
	return err
}

// newest returns up to count of the last records.
func (j *journal) newest(count int) ([]byte, error) {
	kept := min(int64(max(count, 0)), j.records)
	records := make([]byte, kept*recordSize)
	_, err := j.ReadAt(records, j.start+(j.records-kept)*recordSize)
	return records, err
}

// loadLearned fills new filters from the journals, and has them keep what they
// learn from now on for saving. Damage costs only verdicts that the model can
// give again, so it is reported and passed over.
func (s stateDir) loadLearned(l *learned, report func(error)) error {
	for name, m := range l.journals() {
		var records []byte
		err := s.locked(name, func(path string) error {
			j, err := openJournal(path, l.origin, os.O_RDONLY)
			if err != nil {
				return err
			}
			records, err = j.newest(l.capacity)
			return errors.Join(err, j.Close())
		})
		if errors.Is(err, errDamaged) {
			report(fmt.Errorf("%w; learning starts anew", err))
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		damaged, base := 0, crc32.ChecksumIEEE(header(name, l.origin))
		for ; len(records) > 0; records = records[recordSize:] {
			if crc32.Update(base, crc32.IEEETable, records[:8]) == binary.LittleEndian.Uint32(records[8:]) {
				m.learn(binary.LittleEndian.Uint64(records))
			} else {
				damaged++
			}
		}
		if damaged > 0 {
			report(fmt.Errorf("%s: left out %d damaged verdicts", s.path(name), damaged))
		}
		m.saving = true
	}
	return nil
}

// save appends the verdicts learned since the last save to the journals.
func (d *Detector) save() (err error) {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	l := d.setup.Load().learned
	if l == nil {
		return nil
	}
	for name, m := range l.journals() {
		err = errors.Join(err, m.flush(func(digests []uint64) error {
			return d.state.locked(name, func(path string) error { return l.appendTo(path, digests) })
		}))
	}
	if err != nil {
		return fmt.Errorf("saving learned verdicts: %w", err)
	}
	return nil
}

// appendTo adds digests to a journal. It replaces one of another origin, and
// cuts one that has grown to twice the capacity back to the newest verdicts.
func (l *learned) appendTo(path string, digests []uint64) error {
	records, base := make([]byte, 0, len(digests)*recordSize), crc32.ChecksumIEEE(header(path, l.origin))
	for _, digest := range digests {
		records = binary.LittleEndian.AppendUint64(records, digest)
		records = binary.LittleEndian.AppendUint32(records, crc32.Update(base, crc32.IEEETable, records[len(records)-8:]))
	}
	j, err := openJournal(path, l.origin, os.O_RDWR)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errDamaged) {
		return replace(path, l.origin, records, 0o600)
	} else if err != nil {
		return err
	}
	if j.records+int64(len(digests)) > 2*int64(l.capacity) {
		kept, err := j.newest(l.capacity - len(digests))
		if err := errors.Join(err, j.Close()); err != nil {
			return err
		}
		return replace(path, l.origin, append(kept, records...), 0o600)
	}
	end := j.start + j.records*recordSize
	if _, err = j.WriteAt(records, end); err == nil {
		err = j.Sync()
	}
	if err != nil {
		err = errors.Join(err, j.Truncate(end))
	}
	return errors.Join(err, j.Close())
}
