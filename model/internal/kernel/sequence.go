package kernel

// NewRun returns the windows of a pool over a sequence: each of its channels, a
// whole number of vectors, over length positions that follow one another.
func (s *Set) NewRun(length, channels int) *Windows {
	w := &Windows{lastValue: (length - 1) * channels, lastCorner: channels - s.Lanes, lastCoarse: channels - s.Lanes}
	for position := range length {
		w.window = append(w.window, int32(position*channels))
	}
	for channel := 0; channel < channels; channel += s.Lanes {
		w.cells = append(w.cells, int32(channel), int32(channel))
	}
	return w
}
