package kernel

type transposeArgs struct {
	dst, src                      *float32
	rows, columns, dstRow, srcRow int
}

// Transpose copies the rows×columns matrix src to dst, transposed. It is
// fastest if columns is a multiple of 8.
func (s *Set) Transpose(dst, src []float32, rows, columns, dstRow, srcRow int) {
	const block = 8
	if s.asm == nil || rows < block || columns%block != 0 {
		transposeGo(dst, src, rows, columns, dstRow, srcRow)
		return
	}
	args := transposeArgs{
		dst: reach(dst, (columns-1)*dstRow+rows-1), src: reach(src, (rows-1)*srcRow+columns-1),
		rows: rows / block, columns: columns / block, dstRow: floatBytes * dstRow, srcRow: floatBytes * srcRow,
	}
	s.asm.transpose(args)
	if rows%block != 0 {
		// The last strip overlaps the one before it.
		args.dst, args.src, args.rows = &dst[rows-block], &src[(rows-block)*srcRow], 1
		s.asm.transpose(args)
	}
}

func transposeGo(dst, src []float32, rows, columns, dstRow, srcRow int) {
	for row := range rows {
		for column, value := range src[row*srcRow:][:columns] {
			dst[column*dstRow+row] = value
		}
	}
}
