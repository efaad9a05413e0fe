package format

import (
	"bufio"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/internal/input"
	"github.com/deepbf/deepbf/dataset/rule"
)

// checkRows fails unless every row is skipped with a reason or is a sound rule.
func checkRows(t testing.TB, rows []Row) {
	for _, row := range rows {
		if row.Line < 1 || row.Inert && row.Err == nil {
			t.Errorf("row %+v needs a line, and a reason if it is inert", row)
		}
		r, err := RuleOf(row)
		if err != nil {
			continue
		}
		sound := r.Value != ""
		switch r.Kind {
		case rule.Host, rule.ExactHost, rule.Subdomains:
			key, err := canon.Key("http://" + r.Value + "/")
			sound = err == nil && key == r.Value+"/"
		case rule.Page:
			key, err := canon.Key(r.Value)
			sound = err == nil && key == r.Value
		case rule.Range:
			sound = sound && all(strings.Fields(r.Value), func(text string) bool { _, err := netip.ParsePrefix(text); return err == nil })
		case rule.Regexp:
			_, err := regexp.Compile(r.Value)
			sound = err == nil
		}
		if !sound {
			t.Errorf("rule %+v is not sound", r)
		}
	}
}

func reader(text string) *bufio.Reader { return bufio.NewReaderSize(strings.NewReader(text), 64) }

// fuzzLines gives any text to one parser, whether or not it would be recognised.
func fuzzLines(f *testing.F, newParser func() lineParser, seeds ...string) {
	fuzzWith(f, func(text string, sink Sink) error {
		return readList(input.NewLines(reader(text), false), listFormat{newParser: newParser}, sink)
	}, seeds...)
}

func fuzzWith(f *testing.F, read func(text string, sink Sink) error, seeds ...string) {
	try := func(t testing.TB, text string) {
		var sink collector
		_ = read(text, &sink) // the rows before an error must be sound too
		if checkRows(t, sink.rows); t.Failed() {
			t.Fatalf("the text is %q", text)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, seed := range seeds {
		f.Add(seed)
		for range reshuffles {
			try(f, reshuffle(seed, random))
		}
	}
	f.Fuzz(func(t *testing.T, text string) { try(t, text) })
}

// reshuffles is how many variants of each seed an ordinary test run tries.
const reshuffles = 500

var piece = regexp.MustCompile(`(?s)\w+|.`)

// reshuffle drops and repeats some of a text's words and marks.
func reshuffle(text string, random *rand.Rand) string {
	pieces := piece.FindAllString(text, -1)
	for range 1 + random.IntN(6) {
		from, to := random.IntN(len(pieces)), random.IntN(len(pieces))
		if random.IntN(2) == 0 {
			pieces = slices.Insert(pieces, to, pieces[from])
		} else {
			clear(pieces[to:min(to+1+from%4, len(pieces))])
		}
	}
	return strings.Join(pieces, "")
}

func readAny(text string, sink Sink) error {
	_, err := Read(&input.Stream{Reader: reader(text)}, sink)
	return err
}

func FuzzPlainList(f *testing.F) {
	fuzzLines(f, func() lineParser { return mixedList{style: plainList}.appendRows },
		"a.test # x\n*.zip\nhttp://b.test/a  note\n0.0.0.0 c.test d.test", "192.0.2.0/24;x\n10.*\n::1-::9\n192.0.2.0/255.255.255.0\n2001:db8::1")
}

func FuzzAdblock(f *testing.F) {
	fuzzLines(f, func() lineParser { return mixedList{style: adblockList, announced: true}.appendRows },
		"||a.test/x*y^$all,badfilter\n@@|https://b.test/|\n/a[0-9]$/$match-case\n*.c.test^$denyallow=d.test\n||e.test/#f\n*$doc,domain=a.test|~b.test")
}

func FuzzDnsmasq(f *testing.F) {
	fuzzLines(f, func() lineParser { return appendDnsmasqRows }, "address=/a.test/*.b.test/*c.test/0.0.0.0\nserver=/d.test/#\nno-resolv")
}

func FuzzUnbound(f *testing.F) {
	fuzzLines(f, func() lineParser { return appendUnboundRows }, "server:\nlocal-zone: \"a.test\" redirect\nlocal-data: \"a.test A 0.0.0.0\"\nlocal-data: 'b.test AAAA ::'")
}

func FuzzRPZ(f *testing.F) {
	fuzzLines(f, func() lineParser { return new(zone).appendRows },
		"$ORIGIN z.\n@ SOA a. b. (1 2\n3 4 5)\n NS a.\n*.a.test CNAME .\n48.zz.db8.2001.rpz-ip 60 CNAME rpz-passthru.")
}

func FuzzTable(f *testing.F) {
	fuzzWith(f, readAny, "type,value,to_ids\ndomain|ip,a.test|192.0.2.1,1\nip:port,::1:80,1", "host,uri,notes\na.test,/x,\"a\nb\"", "phish_id,url\n1,a.test/?a&amp;b")
}

func FuzzJSON(f *testing.F) {
	fuzzWith(f, readAny, `{"Event":{"Object":[{"Attribute":[{"type":"url","value":"a.test/","to_ids":true}],"deleted":1}],"Tag":[{}]}}`,
		`{"host":"a.test","url":{"full":"b.test/"},"data":["c.test"]}`, `[{"type":"indicator","id":"indicator--1","pattern":"[url:value='a.test']"}]`)
}

func FuzzSTIXPattern(f *testing.F) {
	fuzzWith(f, func(text string, sink Sink) error {
		for _, row := range appendSTIXRows(nil, &object{fields: []field{{folded: "type", text: "indicator"}, {folded: "pattern", text: text}}}) {
			row.Line = 1
			_ = sink.Row(row) // a collector takes every row
		}
		return nil
	}, `([url:value LIKE 'a.test/%' OR domain-name:value IN ('a.test', 'b.test')] AND [file:hashes.'MD5' = 'x']) REPEATS 2 TIMES`)
}

func FuzzLines(f *testing.F) {
	fuzzWith(f, func(text string, sink Sink) error {
		_, err := ReadStrictly(&input.Stream{Reader: reader(text)}, sink)
		return err
	}, "a.test # x\n||b.test^", "; x\na.test CNAME .", "a.test\t1\nb.test\t2")
}
