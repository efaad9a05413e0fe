package filter

import (
	"syscall"
	"testing"
	"unsafe"
)

// The table is mapped by hand, so that pages which no key touches cost nothing.
func TestPastTwoToThe32Bits(t *testing.T) {
	keys := urls(0, 24)
	memory, err := syscall.Mmap(-1, 0, 1<<33/8, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE|syscall.MAP_NORESERVE)
	if err != nil {
		t.Skip("cannot map 1 GiB:", err)
	}
	defer func() { _ = syscall.Munmap(memory) }()
	cells := unsafe.Slice((*uint64)(unsafe.Pointer(&memory[0])), len(memory)/8)
	forKinds(t, []Kind{Tuned, Paper, Classic, Cuckoo}, func(t *testing.T, kind Kind) {
		h, words, err := Config{Kind: kind, Hash: XXH3, Capacity: 5e8, Rate: 0.001}.plan()
		if err != nil {
			t.Fatal(err)
		}
		f := newTable(h, cells[:words]).open()
		for _, key := range keys {
			if err := f.Add(key); err != nil {
				t.Fatal(err)
			}
		}
		wantAll(t, "in a large table", f, keys)
		// With the words past 2³² bits cut off, a key that lives there is out of range.
		defer func() {
			if recover() == nil {
				t.Error("no key lies past 2³² bits")
			}
		}()
		short := newTable(h, cells[:1<<32/64:1<<32/64]).open()
		for _, key := range keys {
			_ = short.Add(key)
		}
	})
}
