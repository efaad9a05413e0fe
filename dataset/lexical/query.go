package lexical

import (
	"hash/maphash"
	"math/bits"
	"slices"
	"strings"
)

// stackSlots is the size of the table of variable names that fits on the stack.
const stackSlots = 64

// nameSeed is random so that no URL can make names collide. Values do not depend on it.
var nameSeed = maphash.MakeSeed()

// setQuery sets the columns that describe the text after the path's first "?".
func (r *row) setQuery(afterPath string) {
	if afterPath == "" {
		r[queryLength], r[variables] = 0, 0
		r.setAbsent(longestValue, digitsQuery, lettersQuery, wordArguments, delimitersQuery,
			rateAfterPath, symbolsAfterPath, entropyAfterPath)
		return
	}
	query, _, _ := strings.Cut(afterPath, "?")
	r[delimitersQuery] = float32(gaps(query, queryBreak))
	if strings.Contains(query, missing) {
		r.setAbsent(rateAfterPath, symbolsAfterPath, entropyAfterPath)
	} else {
		r.setMix(query, rateAfterPath, symbolsAfterPath, entropyAfterPath)
	}

	// A power of two that keeps the table at most half full.
	size := 2 << bits.Len(uint(strings.Count(query, "&")))
	if size <= stackSlots {
		var slots [stackSlots]int32
		r.setValues(query, slots[:size])
		return
	}
	s := borrowScratch()
	defer scratches.Put(s)
	s.slots = slices.Grow(s.slots[:0], size)[:size]
	clear(s.slots)
	r.setValues(query, s.slots)
}

// setValues sets the columns that describe the values of the query's variables.
// Of variables with one name only the last counts, so it reads from the end.
func (r *row) setValues(query string, slots []int32) {
	var n, length, longest, word, digits, letters int
	for end := len(query); end > 0; {
		start := strings.LastIndexByte(query[:end], '&') + 1
		name, value, found := strings.Cut(strings.TrimRight(query[start:end], "="), "=")
		end = start - 1
		if !found || !addName(slots, query, start, len(name)) {
			continue
		}
		value, _, _ = strings.Cut(value, "=")
		valueDigits, valueLetters := count(value, digit, letter)
		n++
		length += len(value)
		longest = max(longest, len(value))
		digits += valueDigits
		letters += valueLetters
		if valueDigits == 0 {
			word = max(word, len(value))
		}
	}
	r[variables], r[queryLength] = float32(n), float32(length)
	r[longestValue], r[wordArguments] = float32(longest), float32(word)
	r[digitsQuery], r[lettersQuery] = float32(digits), float32(letters)
}

// addName adds the name at query[start:] to an open-addressed table of offsets
// plus one, and reports whether it is new.
func addName(slots []int32, query string, start, length int) bool {
	name := query[start : start+length+len("=")]
	mask := uint64(len(slots) - 1)
	for i := maphash.String(nameSeed, name); ; i++ {
		slot := &slots[i&mask]
		if *slot == 0 {
			*slot = int32(start + 1)
			return true
		}
		if strings.HasPrefix(query[*slot-1:], name) {
			return false
		}
	}
}
