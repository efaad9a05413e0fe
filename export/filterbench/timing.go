package filterbench

import (
	"context"
	"slices"
	"time"
)

// stretchKeys is how many keys are timed together: few enough that most
// stretches run without the system taking the core away.
const stretchKeys = 1024

// timeEach calls work on consecutive stretches of keys, each with its offset.
// It returns the nanoseconds for a key in the median stretch.
func timeEach(ctx context.Context, keys [][]byte, work func(at int, stretch [][]byte) error) (float64, error) {
	var times []float64
	for stretch := range slices.Chunk(keys, stretchKeys) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		start := time.Now()
		if err := work(len(times)*stretchKeys, stretch); err != nil {
			return 0, err
		}
		times = append(times, float64(time.Since(start))/float64(len(stretch)))
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}
