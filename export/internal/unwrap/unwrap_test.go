package unwrap

import (
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
)

func targetsOf(url string) (keys []string) {
	if key, err := canon.Key(url); err == nil {
		for _, target := range Targets(Link{url, key}) {
			keys = append(keys, target.Key)
		}
	}
	return keys
}

const (
	escaped = "https%3A%2F%2Fa.test%2Fx%3Fb%3D1%26c"
	based   = "aHR0cHM6Ly9hLnRlc3QveD9iPTEmYw"
)

// wrapped holds links that lead to https://a.test/x?b=1&c.
var wrapped = []string{
	"https://eur02.safelinks.protection.outlook.com/?url=" + escaped + "&data=05%7C01&reserved=0",
	"HTTPS://user@NAM04.safelinks.protection.outlook.com:443/ap/t-59584e83/?data=1&amp;url=" + escaped + "#top",
	"gcc02.safelinks.protection.office365.us?URL=a.test%2Fx%3Fb%3D1%26c",
	"https://urldefense.proofpoint.com/v1/url?u=" + escaped + "&k=1",
	"https://urldefense.proofpoint.com/v2/url?u=https-3A__a.test_x-3Fb-3D1-26c&d=Dw",
	"https://urldefense.com/v3/__https://a.test/x?b=1&c__;!!AAAA!bbbb$",
	"https://urldefense.us/v3/__https:/a.test/**Ab=1*c__;eD8m!!AAAA$",
	"https://linkprotect.cudasvc.com/url?a=" + escaped + "&c=E",
	"https://secure-web.cisco.com/1abc/" + escaped,
	"https://eu-west-1.protection.sophos.com?d=a.test&u=" + based + "==&i=1",
	"https://smex-ctp.trendmicro.com:443/wis/clicktime/v1/query?url=" + escaped,
	"https://protect.checkpoint.com/v2/r01/___https://a.test/x?b=1&c___.YzJ1",
	"https://www.google.com/url?sa=D&q=" + escaped,
	"https://www.google.co.uk/url?q=&url=" + escaped,
	"https://google.de/./url?%71=https%253A%252F%252Fa.test%252Fx%253Fb%253D1%2526c",
	"https://www.google.com/amp/s/a.test/x?b=1&c",
	"https://www.google.com/amp/s/%61.test%2Fx?b=1&c",
	"https://a-test.cdn.ampproject.org/c/s/a.test/x?b=1&c",
	"https://a-test.translate.goog/x?b=1&_x_tr_sl=auto&c",
	"https://test.translate.goog/x?b=1&c&_x_tr_hp=a-",
	"https://translate.google.com/translate?sl=fr&u=" + escaped,
	"https://www.youtube.com/redirect?q=" + escaped,
	"https://l.facebook.com/l.php?u=" + escaped + "&h=AT",
	"https://www.bing.com/ck/a?!&&p=1&u=a1" + based + "&ntb=1",
	"https://r.search.yahoo.com/_ylt=A/RV=2/RU=" + escaped + "/RK=2/RS=x",
	"https://steamcommunity.com/linkfilter/?u=" + escaped,
	"https://href.li/?https://a.test/x?b=1&c",
}

func TestTargets(t *testing.T) {
	cases := map[string]string{
		"https://my--shop-example-com.translate.goog/":                  "my-shop.example.com/",
		"https://0-bcher--kva-example.translate.goog/?_x_tr_enc=0":      "xn--bcher-kva.example/",
		"https://www.google.com/url?q=http://a.test/&url=http://b.test": "a.test/ b.test/",
		"https://www.google.com/url?q=/amp/s/a.test":                    "www.google.com/amp/s/a.test",
		"hxxps://www.google[.]com/url?q=hxxp://a[.]test/":               "a.test/",
		"https://www.google.com/search?q=http://a.test/":                "",
		"https://www.google.com/url?q=cats":                             "",
		"https://www.google.com/url?q=javascript:alert(1)":              "",
		"https://sites.google.com/url?q=http://a.test/":                 "",
		"https://www.google.zip/url?q=http://a.test/":                   "",
		"https://www.google.com@b.test/url?q=http://a.test/":            "",
		"https://safelinks.protection.outlook.com.b.test/?url=a.test":   "",
		"https://xsafelinks.protection.outlook.com/?url=a.test":         "",
		"https://a-test.translate.goog.b.test/":                         "",
	}
	for _, url := range wrapped {
		cases[url] = "a.test/x?b=1&c"
	}
	for url, want := range cases {
		if got := strings.Join(targetsOf(url), " "); got != want {
			t.Errorf("%s: got %q, want %q", url, got, want)
		}
	}
}

func FuzzTargets(f *testing.F) {
	for _, url := range wrapped {
		f.Add(url)
	}
	f.Fuzz(func(t *testing.T, url string) {
		for _, target := range targetsOf(url) {
			if key, err := canon.Key(target); err != nil || key != target {
				t.Errorf("the target %q is no key", target)
			}
		}
	})
}
