package trust

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"testing"

	"github.com/deepbf/deepbf/dataset/lookalike"
)

func sample() *Fitted {
	e := Evidence{
		Benign: [][]string{
			{"once.test/", "twice.test/a", "often.test/", "short.test/", "hosting.test/", "hacked.test/", "ann.github.io/"},
			{"cdn.twice.test/", "often.test/", "ann.github.io/"}, {"often.test/"}, {"often.test/"},
		},
		Malicious: []string{"hacked.test/kit.php"},
		Popular:   []string{"example.com/", "googleapis.com/", "google.com/", "github.io/", "www2.lesser.test/"},
	}
	for i := range 5 {
		e.Malicious = append(e.Malicious,
			fmt.Sprint("short.test/x", i), fmt.Sprintf("bad%d.hosting.test/", i), fmt.Sprint("often.test/redirect?to=", i))
	}
	return Fit(e)
}

func TestStandingStopsWhereAnyoneCanPublish(t *testing.T) {
	fitted := sample()
	stored, _ := fitted.MarshalBinary()
	read, err := Unmarshal(stored)
	if err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]struct {
		Setting
		Standing
	}{
		"unknown.test/":                   {Registered, 0},
		"once.test/":                      {Registered, 1},
		"r1---x.twice.test/a.js":          {Registered, 2},
		"often.test/page":                 {Registered, 3},
		"login.example.com/":              {Registered, WellKnown},
		"lesser.test/":                    {Registered, 0},
		"hacked.test/":                    {Registered, 0},
		"often.test/redirect?to=new":      {Open, 0},
		"short.test/":                     {Registered, 1},
		"short.test/new":                  {Open, 0},
		"hosting.test/":                   {Registered, 1},
		"new.hosting.test/":               {Tenant, 0},
		"ann.github.io/":                  {Tenant, 0},
		"fonts.googleapis.com/css":        {Registered, WellKnown},
		"storage.googleapis.com/":         {Registered, WellKnown},
		"storage.googleapis.com/bucket/a": {Open, 0},
		"bucket.storage.googleapis.com/":  {Tenant, 0},
		"bucket.s3.amazonaws.com/a":       {Tenant, 0},
		"s3.amazonaws.com/bucket/a":       {Open, 0},
		"sites.google.com/view/anything":  {Open, 0},
		"accounts.google.com/signin":      {Registered, WellKnown},
		"203.0.113.9/":                    {Address, 0},
		"100.63.255.255/":                 {Address, 0},
		"100.64.0.1/admin":                {Registered, WellKnown},
		"100.127.255.254/":                {Registered, WellKnown},
		"10.0.0.1/":                       {Registered, WellKnown},
		"[fd00::1]/":                      {Registered, WellKnown},
		"printer.local/":                  {Registered, WellKnown},
		"intranet/":                       {Registered, WellKnown},
		"printer.local.other.test/":       {Registered, 0},
	} {
		for _, table := range []*Table{fitted.Table, read} {
			if p := table.Profile(key); p.Setting != want.Setting || p.Standing != want.Standing {
				t.Errorf("%s: setting %d and standing %d, want %v", key, p.Setting, p.Standing, want)
			}
		}
	}
	for key, want := range map[string]string{
		"sites.google.com/view/ann/home": "ann", "s3.amazonaws.com/bucket?x=a/b": "bucket", "short.test/abc": "", "a.often.test/": "often",
	} {
		if got := read.Profile(key).Name; got != want {
			t.Errorf("%s has the name %q, want %q", key, got, want)
		}
	}
	if got := read.Profile("examp1e.com/").Lookalike; got.Kind != lookalike.Homoglyph || got.Domain != "example.com" {
		t.Errorf("examp1e.com imitates %+v", got)
	}
	if allocations := testing.AllocsPerRun(10, func() { read.Profile("a.examp1e.com/b") }); allocations > 0 {
		t.Errorf("a profile takes %v allocations", allocations)
	}
}

func TestAPopularSiteKeepsItsOwnServices(t *testing.T) {
	e := Evidence{Benign: make([][]string, 1), Popular: []string{"cloud.test/", "bank.test/", "pages.test/", "forms.test/", "hosts.test/"}}
	for i := range 12 {
		e.Malicious = append(e.Malicious, fmt.Sprintf("bad%d.west.vm.cloud.test/", i), fmt.Sprintf("bad%d.pages.test/", i))
		e.Benign[0] = append(e.Benign[0], fmt.Sprintf("good%d.pages.test/", i))
		if i < 4 {
			e.Malicious = append(e.Malicious, fmt.Sprintf("mistaken%d.bank.test/", i), fmt.Sprintf("bad%d.forms.test/", i), fmt.Sprintf("bad%d.rack1.hosts.test/", i))
			e.Benign[0] = append(e.Benign[0], fmt.Sprintf("good%d.bank.test/", i), fmt.Sprintf("good%d.cloud.test/", i))
		}
	}
	table := Fit(e)
	for key, tenant := range map[string]bool{
		"portal.cloud.test/": false, "west.logs.cloud.test/": false, "new.vm.cloud.test/": true, "new.east.vm.cloud.test/": true,
		"login.bank.test/": false, "new.pages.test/": true, "new.forms.test/": true, "new.rack2.hosts.test/": true,
	} {
		if p := table.Profile(key); (p.Setting == Tenant) != tenant || (p.Standing == WellKnown) == tenant {
			t.Errorf("%s has setting %d and standing %d; a tenant's: %v", key, p.Setting, p.Standing, tenant)
		}
	}
}

func TestAnExampleDoesNotKnowItsOwnLabel(t *testing.T) {
	f := sample()
	for _, c := range []struct {
		key       string
		malicious bool
		want      Standing
	}{{"once.test/", false, 0}, {"twice.test/a", false, 1}, {"often.test/", false, 2}, {"hacked.test/kit.php", true, 1}, {"example.com/", false, WellKnown}} {
		if got := f.Newcomer(c.key, c.malicious).Standing; got != c.want {
			t.Errorf("%s has standing %d as a newcomer, want %d", c.key, got, c.want)
		}
	}
}

func TestFewUnknownSitesPassForKnown(t *testing.T) {
	const n = 60_000
	var keys []string
	for i := range n {
		keys = append(keys, fmt.Sprintf("site%d.test/", i))
	}
	stored, _ := Fit(Evidence{Benign: [][]string{keys}}).MarshalBinary()
	table, err := Unmarshal(stored)
	if err != nil {
		t.Fatal(err)
	}
	mistaken := 0
	for i, key := range keys {
		if table.Profile(key).Standing == 0 {
			t.Fatalf("%s was lost", key)
		}
		if table.Profile(fmt.Sprintf("other%d.test/", i)).Standing > 0 {
			mistaken++
		}
	}
	if mistaken > 2*n/8192 {
		t.Errorf("%d of %d unknown sites have a standing", mistaken, n)
	}
}

func FuzzUnmarshal(f *testing.F) {
	stored, _ := sample().MarshalBinary()
	f.Add(stored[:len(stored)-4], "a.short.test/b?c")
	f.Add(stored[:30], "./")
	f.Fuzz(func(t *testing.T, body []byte, key string) {
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.ChecksumIEEE(body))
		if table, err := Unmarshal(data); err == nil {
			if p := table.Profile(key); p.Place >= Places || p.Standing > WellKnown {
				t.Errorf("%q has the profile %+v", key, p)
			}
		}
	})
}
