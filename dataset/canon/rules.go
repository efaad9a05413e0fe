package canon

import "github.com/deepbf/deepbf/dataset/canon/internal/uts46"

//go:generate go run -C internal/generate . -out ..

// Rules is a version of the rules for keys and sites. Filters and models match
// only the keys that they were built on, so a released version never changes.
type Rules int

const (
	// V1 reads international hosts by Unicode 15.0, and sites by the Public Suffix List.
	V1 Rules = 1
	// V2 reads hosts by Unicode 17.0, which drops more invisible characters, and
	// knows more platforms whose tenants are sites.
	V2 Rules = 2
)

// Version identifies the rules of the package's functions. It rises whenever the
// key or the site of some URL changes.
const Version = 2

const current Rules = Version

var hostMappings = []*uts46.Mapping{uts46.Unicode17, uts46.Unicode15}

// mappings returns the mappings for a host, in the order in which they are tried.
func (r Rules) mappings() []*uts46.Mapping {
	if r <= V1 {
		return hostMappings[1:]
	}
	return hostMappings
}

// Rekey returns the key of raw under these rules, given the key that [Key] made
// of it. That is key itself, at next to no cost, unless the rules are old and the
// host is international. It is also key if these rules refuse raw.
func (r Rules) Rekey(raw, key string) string {
	if r >= current || !mayBeInternational(raw) {
		return key
	}
	var buffer [512]byte
	if old, err := r.AppendKey(buffer[:0], raw); err == nil && !hasHost(old, Host(key)) {
		return string(old)
	}
	return key
}

func mayBeInternational(raw string) bool {
	if _, _, key := cutPlain(raw); key != "" {
		return false
	}
	for i := range len(raw) {
		if raw[i] == '%' || raw[i] >= 0x80 {
			return true
		}
	}
	return false
}

func hasHost(key []byte, host string) bool {
	return len(key) > len(host) && key[len(host)] == '/' && string(key[:len(host)]) == host
}
