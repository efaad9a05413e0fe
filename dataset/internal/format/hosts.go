package format

import (
	"net/netip"
	"regexp"
	"strings"
)

const (
	localName   problem = "local name in a hosts file"
	realAddress problem = "hosts line that does not block"
)

var hostName = regexp.MustCompile(`^[\pL\d_*][\pL\d_.-]*$`)

// isHostsLine tells a hosts file's line from a log's, which also starts with an address.
func isHostsLine(text string) bool {
	address, names := cutHosts(text)
	return names != nil && blocks(address) && all(names, hostName.MatchString)
}

// cutHosts splits a line of a hosts file. Names is nil for any other line.
func cutHosts(text string) (address netip.Addr, names []string) {
	end := strings.IndexAny(text[:min(len(text), 64)], " \t")
	if end < 0 {
		return address, nil
	}
	address, err := netip.ParseAddr(text[:end])
	if err != nil && text[:end] != "0" { // some lists save bytes so
		return address, nil
	} else if err != nil {
		address = netip.IPv4Unspecified()
	}
	rest, _, _ := strings.Cut(cutComment(text)[end:], "#")
	names = strings.Fields(rest)
	if len(names) == 0 || (err != nil || !blocks(address)) && !looksLikeURL(names[0]) && !isLocalName(names[0]) {
		return address, nil
	}
	return address, names
}

// blocks reports whether a name that points to an address leads nowhere.
func blocks(address netip.Addr) bool { return address.Unmap().IsUnspecified() || address.IsLoopback() }

func hostsRow(address netip.Addr, name string) Row {
	switch {
	case isLocalName(name) || !strings.Contains(name, "."):
		return inert(name, localName)
	case !blocks(address):
		return inert(name, realAddress)
	}
	return urlRow(name)
}

func isLocalName(name string) bool {
	name = strings.TrimSuffix(strings.ToLower(name), ".")
	if isIPv4(name) || strings.Contains(name, ":") {
		address, err := netip.ParseAddr(name)
		return err == nil && blocks(address)
	}
	last := name[strings.LastIndexByte(name, '.')+1:]
	return strings.HasPrefix(last, "localhost") || strings.HasPrefix(last, "localdomain") ||
		name == "broadcasthost" || name == last && strings.HasPrefix(name, "ip6-")
}
