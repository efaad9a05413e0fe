package format

import (
	"math/bits"
	"net/netip"
	"strings"

	"github.com/deepbf/deepbf/dataset/rule"
)

const addressRange problem = "range of addresses"

// longestRange is the length of two IPv6 addresses with " - " between them.
const longestRange = 2*45 + 3

func isIPv4(host string) bool {
	if host == "" || host[len(host)-1]-'0' > 9 {
		return false
	}
	address, err := netip.ParseAddr(host)
	return err == nil && address.Is4()
}

// addressRow reads the forms that are no URL's: an IPv6 address without its
// brackets, "192.0.2.0/24", "192.0.2.0/255.255.255.0", "192.0.2.*" and
// "192.0.2.10-192.0.2.20".
func addressRow(text string) (row Row, found bool) {
	if len(text) > longestRange || strings.ContainsFunc(text, isNotInAddress) {
		return row, false
	}
	if address, err := netip.ParseAddr(text); err == nil && address.Is6() {
		return Row{URL: "[" + text + "]", HostOnly: true, Rule: rule.Rule{Text: text}}, true
	}
	prefixes := parseRange(text)
	if prefixes == nil {
		return row, false
	}
	return rangeRow(text, prefixes...), true
}

func isNotInAddress(c rune) bool {
	return (c < '-' || c > ':') && (c|0x20 < 'a' || c|0x20 > 'f') && c != '*' && c != '[' && c != ']' && c != ' '
}

func rangeRow(text string, prefixes ...netip.Prefix) Row {
	values := make([]string, len(prefixes))
	for i, prefix := range prefixes {
		// Keys spell an IPv4-mapped address as IPv4.
		if address := prefix.Addr(); address.Is4In6() && prefix.Bits() >= 96 {
			prefix = netip.PrefixFrom(address.Unmap(), prefix.Bits()-96)
		}
		values[i] = prefix.Masked().String()
	}
	return ruleRow(rule.Rule{Kind: rule.Range, Value: strings.Join(values, " "), Text: text}, addressRange)
}

var bareAddresses = strings.NewReplacer("[", "", "]", "", " ", "")

// parseRange returns nothing for "192.0.2.7/24", which is as likely a page.
func parseRange(text string) []netip.Prefix {
	text = bareAddresses.Replace(text)
	if from, to, found := strings.Cut(text, "-"); found {
		first, _ := netip.ParseAddr(from) // one that is not valid spans nothing
		last, _ := netip.ParseAddr(to)
		return spanning(first, last)
	}
	length := -1
	written, mask, _ := strings.Cut(text, "/")
	if fixed := strings.TrimRight(text, ".*"); mask == "" && strings.HasSuffix(text, ".*") {
		if octets := strings.Count(fixed, ".") + 1; octets < 4 {
			written, length = fixed+strings.Repeat(".0", 4-octets), 8*octets
		}
	} else if netmask, err := netip.ParseAddr(mask); err == nil && netmask.Is4() {
		b := netmask.As4()
		if word := uint32(b[0])<<24 | uint32(b[1])<<16 | uint32(b[2])<<8 | uint32(b[3]); bits.OnesCount32(word)+bits.TrailingZeros32(word) == 32 {
			length = bits.OnesCount32(word)
		}
	} else if prefix, err := netip.ParsePrefix(text); err == nil {
		length = prefix.Bits()
	}
	address, _ := netip.ParseAddr(written)
	if prefix := netip.PrefixFrom(address, length); prefix.IsValid() && prefix == prefix.Masked() {
		return []netip.Prefix{prefix}
	}
	return nil
}

// spanning returns the fewest prefixes that cover the addresses from first to last.
func spanning(first, last netip.Addr) (prefixes []netip.Prefix) {
	for first.IsValid() && first.BitLen() == last.BitLen() && !last.Less(first) {
		prefix := netip.PrefixFrom(first, 0)
		for prefix != prefix.Masked() || last.Less(lastOf(prefix)) {
			prefix = netip.PrefixFrom(first, prefix.Bits()+1)
		}
		prefixes, first = append(prefixes, prefix), lastOf(prefix).Next()
	}
	return prefixes
}

func lastOf(prefix netip.Prefix) netip.Addr {
	octets := prefix.Addr().AsSlice()
	for i := range octets {
		octets[i] |= 0xff >> max(prefix.Bits()-8*i, 0)
	}
	address, _ := netip.AddrFromSlice(octets) // it has 4 or 16
	return address
}
