package detect

import (
	"errors"
	"fmt"
	"math"
)

// ErrCapacity starts each error that another Config.Capacity would mend.
var ErrCapacity = errors.New("the capacity")

// memoryLimit returns the most bytes that the process can have. Tests replace it.
var memoryLimit = systemMemory

// checkFit refuses a capacity whose filters would end the process for want of
// memory, at once or when they have filled.
func checkFit(capacity int, rate float64, saving bool) error {
	// Four filters hold half of the capacity each, and a fifth is made before the
	// oldest is dropped. The tuned layout takes up to a third more than the textbook's.
	bitsPerKey := -math.Log(max(rate/rateShare, lowestRate)) / (math.Ln2 * math.Ln2) * 4 / 3
	need := 5 * float64(capacity/2) * bitsPerKey / 8
	if saving {
		need += 8 * float64(capacity) // the digests of a class, as they are read back
	}
	if limit := float64(memoryLimit()); need > limit {
		return fmt.Errorf("%w %d needs about %.1f GB of memory, and %.1f GB is available", ErrCapacity, capacity, need/1e9, limit/1e9)
	}
	return nil
}
