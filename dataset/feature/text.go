package feature

import (
	"math/bits"
	"strings"

	"github.com/deepbf/deepbf/dataset/lookalike"
	"github.com/deepbf/deepbf/dataset/trust"
)

// TextVersion identifies how [Codes] writes a URL. A released version never changes.
const TextVersion = 1

// A text encoder takes so many codes for the host, for the path and for traits,
// in that order. A trait's code is below TraitCodes.
const (
	HostCodes  = 48
	PathCodes  = 80
	Traits     = 8
	TraitCodes = firstHostLength + 64
)

// The codes below the printable characters are markers.
const (
	markStart     = 1
	markEnd       = 2
	markWellKnown = 3 // in place of a well-known site's name
	markForeign   = 4 // in place of a run of escaped bytes beyond ASCII
	markOther     = 5
	markLongRun   = 8 // to 15: the rest of a long run of letters and digits, by its length
)

// Each trait has codes of its own. Code 0 is the place that has no number.
const (
	firstTopLevel   = trust.Places
	firstSetting    = firstTopLevel + 512
	firstLookalike  = firstSetting + 64
	firstImitated   = firstLookalike + 64
	firstPathLength = firstImitated + 128
	firstExtension  = firstPathLength + 64
	firstHostLength = firstExtension + 256
)

// Codes writes what a text encoder takes of a visible key, given its profile. It
// does not allocate.
func Codes(dst []float32, key string, p *trust.Profile) {
	clear(dst[:HostCodes+PathCodes+Traits])
	_, path, _ := strings.Cut(key, "/")
	hostCodes(dst[:HostCodes], p)
	pathCodes(dst[HostCodes:][:PathCodes], path)
	for i, code := range traits(p, path) {
		dst[HostCodes+PathCodes+i] = float32(code)
	}
}

// hostCodes spells the end of the host before its suffix. A well-known name is
// left out, so that it counts against its imitators and not for them.
func hostCodes(dst []float32, p *trust.Profile) {
	if p.Name == "" {
		return
	}
	var buffer [2*HostCodes + 4]byte
	tail := func(text string) string { return text[max(len(text)-HostCodes, 0):] }
	text := append(buffer[:0], markStart)
	if p.Subdomain != "" {
		text = append(append(text, tail(p.Subdomain)...), '.')
	}
	if p.Standing == trust.WellKnown {
		text = append(text, markWellKnown)
	} else {
		text = append(text, tail(p.Name)...)
	}
	text = append(text, markEnd)
	for i, c := range text[max(len(text)-HostCodes, 0):] {
		dst[i] = symbol(c)
	}
}

func symbol(c byte) float32 {
	if c == 0 || c >= 0x80 {
		return markOther
	}
	return float32(c)
}

// pathCodes spells the start of the path and query. Long tokens are cut short, so
// that the words after them still fit.
func pathCodes(dst []float32, path string) {
	const longest = 14
	if path == "" {
		return
	}
	n := 0
	put := func(code float32) {
		if n < len(dst) {
			dst[n] = code
			n++
		}
	}
	put('/')
	for i := 0; i < len(path) && n < len(dst); {
		run := 0
		for i+run < len(path) && isAlphanumeric(path[i+run]) {
			run++
		}
		switch {
		case run > 0:
			for _, c := range []byte(path[i : i+min(run, longest)]) {
				put(float32(c))
			}
			if run > longest {
				put(float32(markLongRun + min(bits.Len(uint(run-longest))-1, 7)))
			}
			i += run
		case path[i] == '%' && i+2 < len(path) && path[i+1] >= '8':
			if dst[n-1] != markForeign {
				put(markForeign)
			}
			i += 3
		default:
			put(symbol(path[i]))
			i++
		}
	}
	put(markEnd)
}

func isAlphanumeric(c byte) bool { return (c|0x20)-'a' < 26 || c-'0' < 10 }

func traits(p *trust.Profile, path string) [Traits]int {
	file, query, _ := strings.Cut(path, "?")
	extension := 0
	if dot := strings.LastIndexAny(file, "./"); dot >= 0 && file[dot] == '.' && len(file)-dot <= 6 {
		for _, c := range []byte(file[dot:]) {
			extension = (extension*31+int(c|0x20))%255 + 1
		}
	}
	echo := len(p.Name) >= 4 && p.Standing < trust.WellKnown && strings.Contains(path, p.Name)
	topLevel := int(p.TopLevel)
	if topLevel >= firstSetting-firstTopLevel || p.Setting == trust.Open {
		topLevel = 0
	}
	how, imitated := lookalikeTraits(p)
	return [Traits]int{
		int(p.Place),
		firstTopLevel + topLevel,
		firstSetting + (int(p.Setting)*5+int(p.Standing))*3 + min(len(p.Subdomain), 1) + min(strings.Count(p.Subdomain, "."), 1),
		firstLookalike + how,
		firstImitated + imitated,
		firstPathLength + min(bits.Len(uint(len(file)))/2, 5)*10 + min(bits.Len(uint(len(query)))/2, 4)*2 + flag(echo),
		firstExtension + extension,
		firstHostLength + min(len(p.Name)/3, 15)*4 + min(bits.Len(uint(len(p.Subdomain)))/2, 3),
	}
}

// lookalikeTraits tells how a host imitates a name, and how telling that name is.
func lookalikeTraits(p *trust.Profile) (how, imitated int) {
	m := p.Lookalike
	if m.Kind == lookalike.None {
		return 0, 0
	}
	rank := flag(m.Index >= 100) + flag(m.Index >= 300) + flag(m.Index >= 1000)
	length := min(max(strings.IndexByte(m.Domain, '.')-3, 0)/2, 3)
	return int(m.Kind)*8 + flag(m.Altered)*4 + flag(m.InSubdomain)*2 + flag(p.Setting == trust.Tenant), int(m.Kind)*16 + rank*4 + length
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
