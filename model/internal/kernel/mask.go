package kernel

// MaskWidth is the number of values that an entry of a mask covers.
const MaskWidth = 16

type maskArgs struct {
	dst, src *float32
	bits     *uint16
	n        int
	scale    float32
}

// Mask sets dst to scale·src where a value's bit is set, and elsewhere to 0. Value i
// has bit i%MaskWidth of bits[i/MaskWidth].
func (s *Set) Mask(dst, src []float32, bits []uint16, scale float32) {
	if s.asm == nil || len(bits) == 0 {
		maskGo(dst, src, bits, scale)
		return
	}
	last := len(bits)*MaskWidth - 1
	s.asm.mask(maskArgs{dst: reach(dst, last), src: reach(src, last), bits: &bits[0], n: len(bits), scale: scale})
}

func maskGo(dst, src []float32, bits []uint16, scale float32) {
	for i := range len(bits) * MaskWidth {
		dst[i] = scale * src[i] * float32(bits[i/MaskWidth]>>(i%MaskWidth)&1)
	}
}
