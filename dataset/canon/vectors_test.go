package canon

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func readVectors[T any](t *testing.T, name string) (vectors T) {
	t.Helper()
	folder := os.Getenv("DEEPBF_DATA")
	if folder == "" {
		t.Skip("DEEPBF_DATA is not set, so there are no public test vectors")
	}
	text, err := os.ReadFile(filepath.Join(folder, "vectors", name))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &vectors); err != nil {
		t.Fatal(err)
	}
	return vectors
}

func TestSafeBrowsingVectors(t *testing.T) {
	vectors := readVectors[struct {
		URLs []struct {
			Input, Expected string
			Hex             string `json:"input_hex"`
		} `json:"canonicalization"`
		Addresses   []struct{ Input, Expected string } `json:"go_client_ipv4_hosts"`
		Expressions []struct {
			Input    string
			Expected []string
		} `json:"suffix_prefix_expressions"`
	}](t, "safebrowsing.json")
	if len(vectors.URLs) == 0 || len(vectors.Addresses) == 0 || len(vectors.Expressions) == 0 {
		t.Fatal("a group of vectors is missing")
	}
	for _, v := range vectors.URLs {
		binary, err := hex.DecodeString(v.Hex)
		if err != nil {
			t.Fatal(err)
		}
		raw := v.Input + string(binary)
		_, want, _ := strings.Cut(v.Expected, "://")
		if got, err := Key(raw); got != want {
			t.Errorf("Key(%q) = %q, %v; want %q", raw, got, err, want)
		}
	}
	for _, v := range vectors.Addresses {
		key, err := Key("http://" + v.Input + "/")
		want := v.Expected
		if want == "" { // not an address, so it stays a name
			want = v.Input
		}
		if Host(key) != want || isAddress(Host(key)) != (v.Expected != "") {
			t.Errorf("host %q has the key %q, %v; want the host %q", v.Input, key, err, want)
		}
	}
	for _, v := range vectors.Expressions {
		key, err := Key(v.Input)
		got := Expressions(key)
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(v.Expected))) {
			t.Errorf("expressions of %q = %q, %v; want %q", v.Input, got, err, v.Expected)
		}
	}
	t.Logf("%d URLs, %d addresses, %d sets of expressions", len(vectors.URLs), len(vectors.Addresses), len(vectors.Expressions))
}

// TestBrowserVectors takes the web-platform-tests cases that need no base URL.
func TestBrowserVectors(t *testing.T) {
	absolute := regexp.MustCompile(`(?i)^[\x00- ]*https?:[/\\]{2}`)
	anySlashes := regexp.MustCompile(`(?i)^[\x00- ]*https?:`)
	var valid, same, folded, dotsOnly, invalid, refused int
	for _, message := range readVectors[[]json.RawMessage](t, "urltestdata.json") {
		if message[0] == '"' { // a comment
			continue
		}
		var v struct {
			Input, Base, Hostname, Href string
			Failure                     bool
		}
		if err := json.Unmarshal(message, &v); err != nil {
			t.Fatal(err)
		}
		input := dropLineBreaks.Replace(v.Input)
		if !absolute.MatchString(input) && (v.Base != "" || !anySlashes.MatchString(input)) {
			continue
		}
		key, err := Key(v.Input)
		if v.Failure {
			if invalid++; err != nil {
				refused++
			}
			continue
		}
		valid++
		labels := strings.FieldsFunc(v.Hostname, func(r rune) bool { return r == '.' })
		switch host := Host(key); {
		case host == v.Hostname:
			same++
		case len(labels) == 0 && err != nil:
			dotsOnly++
		case host == strings.Join(labels, "."):
			folded++
		default:
			t.Errorf("Key(%q) = %q, %v; a browser goes to %q", v.Input, key, err, v.Hostname)
		}
		if sent, _ := Key(v.Href); sent != key {
			t.Errorf("Key(%q) = %q, but the URL that a browser makes of it has the key %q", v.Input, key, sent)
		}
	}
	if valid == 0 {
		t.Fatal("no case was selected")
	}
	t.Logf("a browser accepts %d: %d same host, %d same but for empty labels, %d refused for a host of dots alone", valid, same, folded, dotsOnly)
	t.Logf("a browser refuses %d: %d refused", invalid, refused)
}
