package lookalike

// maxLabel is the most bytes in a label of a DNS name.
const maxLabel = 63

// decodePunycode decodes what follows "xn--" (RFC 3492, section 6.2) into out. It returns the number of characters, or
// 0 if the text is no Punycode. Unlike x/net/idna it does not allocate, and judges no character by a Unicode version.
func decodePunycode(out *[maxLabel]rune, text string) int {
	const base, tMin, tMax = 36, 1, 26
	if len(text) > maxLabel {
		return 0
	}
	n, at := 0, 0
	for end := len(text) - 1; end > 0; end-- {
		if text[end] == '-' {
			for ; n < end; n++ {
				out[n] = rune(text[n])
			}
			at = end + 1
			break
		}
	}
	code, i, bias := int64(0x80), int64(0), int64(72)
	for first := true; at < len(text); first = false {
		before := i
		for weight, k := int64(1), int64(base); ; k += base {
			if at == len(text) || weight > 1<<32 {
				return 0
			}
			var digit int64
			switch c := text[at]; {
			case 'a' <= c && c <= 'z':
				digit = int64(c - 'a')
			case isDigit(c):
				digit = int64(c-'0') + 26
			default:
				return 0
			}
			at++
			i += digit * weight
			t := min(max(k-bias, tMin), tMax)
			if digit < t {
				break
			}
			weight *= base - t
		}
		n++
		bias = adaptBias(i-before, int64(n), first)
		if code += i / int64(n); code > 0x10ffff {
			return 0
		}
		i %= int64(n)
		copy(out[i+1:n], out[i:n-1])
		out[i] = rune(code)
		i++
	}
	return n
}

// adaptBias is the function of RFC 3492, section 6.1, with Punycode's parameters.
func adaptBias(delta, points int64, first bool) int64 {
	if first {
		delta /= 700
	} else {
		delta /= 2
	}
	delta += delta / points
	k := int64(0)
	for ; delta > 455; k += 36 {
		delta /= 35
	}
	return k + 36*delta/(delta+38)
}
