package canon

import "errors"

// MaxLength is the most bytes that a URL or its key may have.
const MaxLength = 64 << 10

// ErrTooLong reports a URL, or the key of one, that is longer than MaxLength.
var ErrTooLong = errors.New("URL is longer than the limit of 64 KiB")

// Key returns the canonical key of a URL. Text that is no URL is an error that
// names the cause and never quotes the text. The key may share memory with raw.
func Key(raw string) (string, error) { return current.Key(raw) }

// Key is the function [Key] under these rules.
func (r Rules) Key(raw string) (string, error) {
	if host, path, key := cutPlain(raw); key != "" {
		return key, nil
	} else if host != "" {
		return host + path, nil
	}
	var buffer [512]byte
	key, err := r.appendRewritten(buffer[:0], raw)
	return string(key), err
}

// AppendKey appends the key of raw to dst, or returns dst and an error as Key
// does. Given room in dst, it allocates only for international host names,
// defanged text, and text with tabs or line breaks inside.
func AppendKey(dst []byte, raw string) ([]byte, error) { return current.AppendKey(dst, raw) }

// AppendKey is the function [AppendKey] under these rules.
func (r Rules) AppendKey(dst []byte, raw string) ([]byte, error) {
	if host, path, key := cutPlain(raw); key != "" {
		return append(dst, key...), nil
	} else if host != "" {
		return append(append(dst, host...), path...), nil
	}
	return r.appendRewritten(dst, raw)
}

// appendRewritten applies every rule. It works in the spare room of dst.
func (r Rules) appendRewritten(dst []byte, raw string) ([]byte, error) {
	if len(raw) > MaxLength {
		return dst, ErrTooLong
	}
	host, rest, err := split(raw)
	if err != nil {
		return dst, err
	}
	key, err := appendHost(dst, host, r.mappings())
	if err != nil && r > V1 {
		// No text loses its key, not even a host of invisible characters alone.
		key, err = appendHost(dst, host, V1.mappings())
	}
	if err != nil {
		return dst, err
	}
	key = appendPathAndQuery(key, rest)
	if len(key)-len(dst) > MaxLength {
		return dst, ErrTooLong
	}
	return key, nil
}
