package canon

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// checkInvariants holds for any text at all.
func checkInvariants(t *testing.T, raw string) {
	t.Helper()
	key, err := Key(raw)
	// No spare room, so that growing the buffer is tried too.
	slow, slowErr := current.appendRewritten([]byte("%4")[:2:2], raw)
	if string(slow) != "%4"+key || (err == nil) != (slowErr == nil) {
		t.Fatalf("%q: Key gives %q, %v; without the short cut %q, %v", raw, key, err, slow, slowErr)
	}
	if err != nil {
		return
	}
	host := Host(key)
	if host == "" || host == key || strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' || r == '#' }) {
		t.Fatalf("%q has the malformed key %q", raw, key)
	}
	for _, spelling := range []string{key, "http://" + key, "HTTPS://u:p@" + host + ":1" + key[len(host):] + "#f"} {
		if again, err := Key(spelling); again != key && len(spelling) <= MaxLength {
			t.Fatalf("%q has the key %q, but %q has %q, %v", raw, key, spelling, again, err)
		}
	}
	if site := Site(key); !strings.HasSuffix("."+host, "."+site) {
		t.Fatalf("Site(%q) = %q", key, site)
	}
	if expressions := Expressions(key); expressions[0] != key || len(expressions) > 30 {
		t.Fatalf("Expressions(%q) = %q", key, expressions)
	}
}

func TestInvariantsOnAwkwardText(t *testing.T) {
	pieces := strings.Split(`http://|http://|hxxp:|/|/|\|.|.|..|%|%25|%2e|%2F|%3f|%5C|%20|%23|2|5|0x|1|a|F|test|xn--|@|:|?|#|[|]|[.]|(.)|'|443|%28|)|::1|`+
		"é|。|％|\u00ad|\u00a0|\u05d0|\u200d|\u0301|¨|（|\xc3|\t| ", "|")
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		var text strings.Builder
		if random.IntN(2) == 0 {
			text.WriteString("http://")
		}
		for range 1 + random.IntN(10) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		checkInvariants(t, text.String())
	}
}

func TestPlainPathFindsEveryPairAtEveryPlace(t *testing.T) {
	for length := 3; length < 26; length++ {
		for place := 1; place < length; place++ {
			for c := range 256 {
				for _, before := range []byte("a/") {
					path := []byte("/" + strings.Repeat("a", length-1))
					path[place-1], path[place] = before, byte(c)
					text := string(path)
					want := path[0] == '/' && c >= '&' && c <= '~' && c != '\\' &&
						!strings.Contains(text, "//") && !strings.Contains(text, "/.")
					if got := isPlainPath(text); got != want {
						t.Fatalf("isPlainPath(%q) = %v, want %v", text, got, want)
					}
				}
			}
		}
	}
}

func TestInvariantsOnWorstCases(t *testing.T) {
	for _, worst := range worstCases {
		checkInvariants(t, worst.build(MaxLength))
	}
}

func FuzzKey(f *testing.F) {
	for _, c := range keyCases {
		if len(c.raw) < 100 {
			f.Add(c.raw)
		}
	}
	f.Fuzz(checkInvariants)
}
