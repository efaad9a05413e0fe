package traffic

import (
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"
)

// cutWord returns the first run of characters that are no space or tab, and all after it.
func cutWord(text string) (word, rest string) {
	start := 0
	for start < len(text) && (text[start] == ' ' || text[start] == '\t') {
		start++
	}
	end := start
	for end < len(text) && text[end] != ' ' && text[end] != '\t' {
		end++
	}
	return text[start:end], text[end:]
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

// isUpper reports whether text could be a method or one of Squid's result codes.
func isUpper(text string) bool {
	for i := range len(text) {
		if c := text[i]; (c < 'A' || c > 'Z') && c != '_' && c != '-' {
			return false
		}
	}
	return text != ""
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

func hasSuffixFold(text, suffix string) bool {
	return len(text) >= len(suffix) && strings.EqualFold(text[len(text)-len(suffix):], suffix)
}

var webSchemes = []string{"https", "http", "ftps", "ftp", "wss", "ws"}

func hasWebScheme(text string) bool {
	for _, scheme := range webSchemes {
		if len(text) > len(scheme)+1 && text[len(scheme)] == ':' && hasPrefixFold(text, scheme) {
			return true
		}
	}
	return false
}

// isHost reports whether text is a name with a dot or an IP address, with or without a port.
func isHost(text string) bool {
	if colon := strings.LastIndexByte(text, ':'); colon > 0 && isDigits(text[colon+1:]) {
		text = text[:colon]
	}
	if len(text) > 2 && text[0] == '[' && text[len(text)-1] == ']' {
		return isAddress(text[1 : len(text)-1])
	}
	text = strings.TrimSuffix(text, ".")
	for i := range len(text) {
		if c := text[i]; !isLetter(c) && !isDigit(c) && c != '.' && c != '-' && c != '_' && c < utf8.RuneSelf {
			return false
		}
	}
	dot := strings.LastIndexByte(text, '.')
	return dot > 0 && dot < len(text)-1 && text[0] != '.' && (!isDigit(text[dot+1]) || isAddress(text))
}

func isAddress(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil
}

// unescapeLog undoes the \xNN, \" and \\ of Apache, nginx and Zeek.
func unescapeLog(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	plain := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c, rest := text[i], text[i+1:]
		switch {
		case c != '\\' || rest == "":
		case rest[0] == '\\' || rest[0] == '"':
			c, i = rest[0], i+1
		case rest[0] == 'x' && len(rest) >= 3:
			if value, err := strconv.ParseUint(rest[1:3], 16, 8); err == nil {
				c, i = byte(value), i+3
			}
		}
		plain = append(plain, c)
	}
	return string(plain)
}
