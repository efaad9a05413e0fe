package unwrap

import (
	"encoding/base64"
	"slices"
	"strings"
)

func hasScheme(url string) bool {
	scheme, _, found := strings.Cut(url, ":")
	return found && slices.Contains([]string{"http", "https", "ftp", "hxxp", "hxxps"}, strings.ToLower(scheme))
}

// withScheme keeps the texts that are absolute URLs.
func withScheme(texts ...string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return !hasScheme(text) })
}

// parameter reads the target from the query.
func parameter(names ...string) func(wrapper) []string {
	return func(w wrapper) []string {
		values := w.values(names...)
		for i, value := range values {
			switch {
			case strings.HasPrefix(value, "//"):
				values[i] = "https:" + value
			case strings.HasPrefix(value, "/"): // as in google.com/url?q=/amp/s/example.com
				values[i] = "https://" + w.host + value
			case !hasScheme(value):
				values[i] = unescape(value) // some senders escape twice
			}
		}
		return withScheme(values...)
	}
}

// bareParameter is parameter for a redirector that follows "example.com/a" too.
func bareParameter(name string) func(wrapper) []string {
	return func(w wrapper) []string {
		values := w.values(name)
		for i, value := range values {
			if again := unescape(value); !hasScheme(value) && hasScheme(again) {
				values[i] = again
			}
		}
		return values
	}
}

// base64Parameter reads a target in Base64, after a prefix of skip bytes.
func base64Parameter(name string, skip int) func(wrapper) []string {
	return func(w wrapper) []string {
		values := w.values(name)
		for i, value := range values {
			values[i] = decodeBase64(value[min(skip, len(value)):])
		}
		return withScheme(values...)
	}
}

var urlAlphabet = strings.NewReplacer("+", "-", "/", "_", "=", "")

// decodeBase64 takes either alphabet, padded or not. Other text gives "".
func decodeBase64(text string) string {
	decoded, err := base64.RawURLEncoding.DecodeString(urlAlphabet.Replace(text))
	if err != nil {
		return ""
	}
	return string(decoded)
}

// lastSegment reads "/SIGNATURE/https%3A%2F%2Fexample.com".
func lastSegment(w wrapper) []string {
	_, target, _ := strings.Cut(strings.TrimPrefix(w.rest, "/"), "/")
	return withScheme(unescape(target))
}

func wholeQuery(w wrapper) []string { return withScheme(w.after("?")) }

// yahoo reads "/RV=2/RU=https%3a%2f%2fexample.com/RK=2".
func yahoo(w wrapper) []string {
	target, _, _ := strings.Cut(w.after("/RU="), "/RK=")
	return withScheme(unescape(target))
}

// checkPoint reads "/v2/___https://example.com/___.SIGNATURE".
func checkPoint(w wrapper) []string {
	target := w.after("/___")
	return withScheme(target[:max(strings.LastIndex(target, "___."), 0)])
}

// proofpointV2 reads "u=http-3A__example.com_a": "-" escapes, and "_" is a slash.
func proofpointV2(w wrapper) []string {
	values := w.values("u")
	for i, value := range values {
		values[i] = unescapeWith(strings.ReplaceAll(value, "_", "/"), '-')
	}
	return values
}

// proofpointV3 reads "/v3/__http://example.com/a*b__;Iw!!SIGNATURE". Each "*"
// stands for the next character of the Base64 text after "__;", and "**A" for
// the next two, "**B" for three, and so on through the Base64 alphabet.
func proofpointV3(w wrapper) []string {
	const runLengths = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	text, tail, found := strings.Cut(w.after("/v3/__"), "__;")
	if !found {
		text, tail, _ = strings.Cut(strings.ReplaceAll(text, "__%3b", "__%3B"), "__%3B")
	}
	encoded, _, _ := strings.Cut(unescape(tail), "!")
	removed := []rune(decodeBase64(encoded))
	var target strings.Builder
	for i := 0; i < len(text); i++ {
		if text[i] != '*' || len(removed) == 0 {
			target.WriteByte(text[i])
			continue
		}
		count := 1
		if i+2 < len(text) && text[i+1] == '*' {
			if length := strings.IndexByte(runLengths, text[i+2]); length >= 0 {
				count, i = min(length+2, len(removed)), i+2
			}
		}
		target.WriteString(string(removed[:count]))
		removed = removed[count:]
	}
	return []string{target.String()}
}

// googleAMP reads "/amp/s/example.com/a", where "s/" stands for https.
func googleAMP(w wrapper) []string { return ampTarget(w.after("/amp/")) }

// ampCache reads "/c/s/example.com/a": a page, a viewer, an image or a resource.
func ampCache(w wrapper) []string {
	kind, target, _ := strings.Cut(strings.TrimPrefix(w.rest, "/"), "/")
	if !slices.Contains([]string{"c", "v", "i", "r", "wp"}, kind) {
		return nil
	}
	return ampTarget(target)
}

func ampTarget(text string) []string {
	if host, _, _ := strings.Cut(strings.TrimPrefix(text, "s/"), "/"); strings.Contains(host, "%") {
		text = unescape(text)
	}
	text, secure := strings.CutPrefix(text, "s/")
	switch host, _, _ := strings.Cut(text, "/"); {
	case hasScheme(text):
		return []string{text}
	case !strings.Contains(host, "."):
		return nil
	case secure:
		return []string{"https://" + text}
	}
	return []string{"http://" + text}
}

var translatedHost = strings.NewReplacer("--", "-", "-", ".")

// translateProxy reads "my--shop-example-com.translate.goog/a?_x_tr_sl=auto". The
// start of a host too long for one label is in _x_tr_hp, and _x_tr_enc tells of
// the prefixes "1-", which is padding, and "0-", which stands for "xn--".
func translateProxy(w wrapper) []string {
	first := func(name string) string { return append(w.values(name), "")[0] }
	label := first("_x_tr_hp") + strings.TrimSuffix(w.host, ".translate.goog")
	encodings, prefix := strings.Split(first("_x_tr_enc"), ","), ""
	if slices.Contains(encodings, "1") {
		label = strings.TrimPrefix(label, "1-")
	}
	if rest, found := strings.CutPrefix(label, "0-"); found && slices.Contains(encodings, "0") {
		label, prefix = rest, "xn--"
	}
	host := prefix + translatedHost.Replace(label)
	if !strings.Contains(host, ".") || strings.ContainsAny(host, `/\?#@`) {
		return nil
	}
	path, query, _ := strings.Cut(w.rest, "?")
	kept := slices.DeleteFunc(strings.Split(query, "&"), func(parameter string) bool {
		return parameter == "" || strings.HasPrefix(parameter, "_x_tr_")
	})
	if len(kept) > 0 {
		path += "?" + strings.Join(kept, "&")
	}
	if first("_x_tr_sch") == "http" {
		return []string{"http://" + host + path}
	}
	return []string{"https://" + host + path}
}
