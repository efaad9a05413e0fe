package lists_test

import (
	"strings"
	"testing"

	"github.com/deepbf/deepbf/export"
)

func TestPlainLists(t *testing.T) {
	runCases(t, map[string]listCase{
		"comments and notes": {
			block:   one("a.test # ticket 12\nb.test ; x\nhttp://c.test/a # 13\nhttp://d.test/a  phishing, Monday\nhttp://e.test/a\tnote\nf.test // old\nhttp://g.test/my file.exe\nh.test i.test\nj.test;why"),
			blocked: "a.test b.test c.test/a d.test/a e.test/a f.test g.test/my%20file.exe h.test i.test j.test", unlisted: "g.test/my c.test",
		},
		"top-level domains": {
			block:   one("*.zip\n.mov\n+.рф\n.a.test\n"),
			blocked: "example.zip a.b.mov/x пример.рф a.test x.zip:443", unlisted: "example.com/a.zip zip.example.com example.gzip",
		},
		"ranges": {
			block: one("203.0.113.0/24 ; SBL1\n198.51.100.10-198.51.100.20\n192.0.2.0/255.255.255.128\n10.9.*\n2001:db8:1::/48\n2001:db8::7\n::ffff:172.16.0.0/108\n"),
			allow: one("203.0.113.64/26"), allowed: "203.0.113.64/a",
			blocked:  "203.0.113.7/a http://0xcb007107/ 203.0.113.255:443 198.51.100.10 198.51.100.20 192.0.2.127 10.9.3.4 [2001:db8:1:ffff::1]/x [2001:db8::7] 172.31.0.1",
			unlisted: "203.0.114.0 198.51.100.9 198.51.100.21 192.0.2.128 10.8.0.1 [2001:db8:2::1] 203.0.113.7.example.com",
		},
		"ranges with comments only":        {block: one("; DROP\n192.0.2.0/24 ; SBL1\n198.51.100.0/24 ; SBL2\n203.0.113.0/24 ; SBL3"), blocked: "192.0.2.1 203.0.113.9"},
		"a page that looks like a range":   {block: one("192.0.2.7/24"), blocked: "192.0.2.7/24", unlisted: "192.0.2.8", notice: "are pages"},
		"a page that looks like a pattern": {block: one("a.test/*"), unlisted: "a.test/x", notice: "match only their own text (1, first on line 1)"},
		"a table that looks like a list":   {block: one("http://a.test/x 200\nhttp://a.test/y 404\nhttp://a.test/z 404"), notice: "read as part of the URL"},
		"home pages and tunnels": {
			block:   one("https://a.test/\nhttps://b.test/form\nhttps://c.test/#/login\nhttps://d.test/?id=1"),
			blocked: "a.test:443 c.test:443", unlisted: "b.test:443 d.test:443 www.a.test:443 a.test/page", notice: "#fragment, which no request has, cover the home page and a CONNECT to its host (1, first on line 3)",
		},
		"a few bad lines":  {block: one("a.test\nb.test\nlocal=/c.test/\nads*.d.test\ne.test"), blocked: "a.test", notice: "3 read, 2 skipped"},
		"mostly bad lines": {block: one("a.test\nnot this\nnor this\nor this"), err: "3 of its 4 lines are not understood"},
		"a third bad":      {block: one(strings.Repeat("a.test\nb.test\nkey=/value/\n", 10)), err: "10 of its 30 lines"},
		"log":              {block: one(`192.0.2.1 - - [23/Dec/2026:04:00:01 +0000] "GET http://a.test/ HTTP/1.1" 200 1`), err: "server's log"},
		"named.conf":       {block: one(`zone "a.test" { type master; file "/etc/bind/null"; };`), err: "named.conf"},
		"Clash":            {block: one("DOMAIN-SUFFIX,a.test,DIRECT\nDOMAIN-SUFFIX,b.test,REJECT"), err: "Clash"},
		"Suricata":         {block: one(`alert http $HOME_NET any -> any any (content:"/a";)`), err: "Suricata"},
		"Pi-hole":          {block: one(`(\.|^)a\.test$`), err: "Pi-hole"},
		"hashes":           {block: one(strings.Repeat("0f", 32)), err: "hashes"},
	})
}

func TestAdblock(t *testing.T) {
	runCases(t, map[string]listCase{
		"paths": {
			block:    one("||a.test/user/x.exe^$all\n||b.test/kit/\n||b.test/p.php?id=\n||c.test/|\n||d.test/Case$match-case\n||e.test:8080/%7Ea//b^\n|https://f.test/a|\n||g.test/$web/x^$doc"),
			blocked:  "a.test/User/X.exe www.a.test/user/x.exe?1 a.test/user/x.exe/more b.test/kit/a b.test/p.php?id=7 c.test c.test:443 d.test/Cases e.test/~a/b f.test/a g.test/$web/x",
			unlisted: "a.test/user/x.exe.txt a.test a.test:443 ba.test/user/x.exe b.test/kit c.test/a c.test/?a d.test/case f.test/a/b www.f.test/a other.test/?a.test/user/x.exe",
		},
		"wildcards": {
			block:    one("[Adblock Plus 2.0]\n||a.test/*/login.php|\n||ads.*.test^\n||*.b.test^\n/wp-admin/*.exe\n-phish-kit.\n||c.test^*/x^\n|d.test^\n||e.te\nf.test/path\n/^https?:\\/\\/g[0-9]+\\.test\\//\n/^h[a-z]\\.test$/"),
			blocked:  "a.test/1/2/LOGIN.php ads.x.test x.ads.y.test/a x.b.test x.b.test:443 z.test/wp-admin/a/b.exe z.test/a-phish-kit.zip c.test/a/x?1 d.test/a e.test f.test/paths g12.test/a hi.test/a",
			unlisted: "a.test/login.php a.test/1/login.php?x bads.x.test b.test z.test/wp-admin.exe c.test/a/xy x.d.test gx.test hi.test.example.com",
		},
		"exceptions": {
			block:   one("@@||ok.a.test^\n||a.test^\n@@||a.test/free/\n||b.test^$important\n@@||b.test^\n||c.test^$important\n@@||c.test^$important\n0.0.0.0 d.test\n@@||d.test^$document\n||e.test^\n@@||e.test^$script\n@@||e.test^$elemhide\n@@||e.test^$domain=x.test"),
			blocked: "a.test a.test:443 b.test e.test", unlisted: "ok.a.test/x ok.a.test:443 a.test/free/x c.test d.test",
		},
		"badfilter": {
			block:   one("||a.test^$badfilter\n||a.test^\n||b.test^$doc,important\n||b.test^$important,document,badfilter\n||c.test^$all\n||c.test^$badfilter\n||d.test/x^\n||d.test/x^$badfilter\n/kit/*.php\n/kit/*.php$badfilter\n||e.test^\n@@||e.test^\n@@||e.test^$badfilter"),
			blocked: "c.test e.test", unlisted: "a.test b.test d.test/x z.test/kit/a.php",
		},
		"options": {
			block:   one("||a.test^$~document\n||b.test^$~doc,script\n||c.test^$third-party\n||d.test^$csp=x\n||e.test^$domain=x.test\n||zip^$denyallow=ok.zip\n||mov^$doc,domain=~ok.mov\n*$doc,to=f.test\n.js$script\n||g.test^$dnsrewrite=NXDOMAIN\n||h.test^$dnsrewrite=192.0.2.1\n||i.test^$client=me\n*$all\n|https://$3p\nj.test$all"),
			blocked: "c.test a.zip a.zip:443 a.mov f.test/x g.test x.j.test", unlisted: "a.test b.test d.test e.test www.ok.zip ok.mov z.test/a.js h.test i.test",
		},
		"a fragment widens nothing": {block: one("||a.test/#/phish^$all"), blocked: "a.test", unlisted: "a.test/b", notice: "#fragment"},
		"beside hosts lines and URLs": {
			block:   one("0.0.0.0 a.test\n127.0.0.1 b.test # x\nc.test # note\n||d.test^\nhttp://e.test/\n192.0.2.0/24\nf.test##.ad"),
			blocked: "a.test b.test c.test d.test e.test 192.0.2.9", unlisted: "e.test/page f.test",
		},
		"across files": {
			block:   []string{"||a.test^\n||b.test^\n||c.test^", "@@||a.test^\n||b.test^$badfilter\n@@||plain.test^", "plain.test"},
			blocked: "c.test plain.test", unlisted: "a.test b.test",
		},
		"only exceptions": {block: one("@@||a.test^"), err: "is it an allow list"},
		"as an allow list": {
			block: one("test.example"), allow: one("||test.example^\n@@||ok.test.example^\n||evil.ok.test.example^\n@@||b.test^\n||b.test^$important\nbare.test\n@@||c.test"),
			allowed: "ok.test.example c.test", blocked: "test.example evil.ok.test.example", unlisted: "b.test bare.test c.test.example.com", notice: "only its exceptions allow",
		},
		"an allow list without exceptions":     {allow: one("||a.test^"), allowed: "x.a.test"},
		"an allow list of unusable exceptions": {allow: one("||a.test^\n@@||b.test^$script"), unlisted: "a.test b.test"},
		"an allow list beats $important":       {block: one("||a.test^$important"), allow: one("a.test"), allowed: "a.test"},
	})
}

func TestDNSLists(t *testing.T) {
	runCases(t, map[string]listCase{
		"dnsmasq": {
			block: one("no-resolv\nlocal=/a.test/\naddress=/b.test/c.test/0.0.0.0\nserver=/d.test/\naddress=/e.test/# # why\naddress=/.f.test/::\naddress=/*.g.test/\naddress=/*h.test/\naddress=/zip/\n" +
				"server=/ok.a.test/#\naddress=/bad.ok.a.test/\nserver=/corp.test/127.0.0.1#5353\naddress=/nas.test/192.168.1.2\naddress=/#/0.0.0.0\nserver=192.0.2.53\nipset=/i.test/set"),
			blocked:  "a.test x.b.test c.test d.test e.test f.test x.g.test oh.test x.zip bad.ok.a.test",
			unlisted: "ok.a.test x.ok.a.test corp.test nas.test g.test i.test 192.0.2.53", notice: "real address or server are not blocked (2, first on line 12)",
		},
		"unbound": {
			block: one("server:\n  verbosity: 1\n  local-zone: \"a.test.\" always_nxdomain\nlocal-zone: b.test static # x\nlocal-zone: \"c.test\" redirect\nlocal-data: \"c.test A 0.0.0.0\"\n" +
				"local-zone: \"ok.a.test\" transparent\nlocal-data: \"d.test. 60 IN AAAA ::1\"\nlocal-zone: \"lan.test\" redirect\nlocal-data: \"lan.test A 10.0.0.1\"\n" +
				"local-data: 'www.b.test A 192.0.2.1'\nlocal-zone: \"seen.test\" inform\nlocal-data: 'e.test TXT \"x\"'\nserver: local-zone: \"zip.\" refuse"),
			blocked: "x.a.test b.test x.c.test d.test x.www.b.test a.zip", unlisted: "x.ok.a.test x.d.test lan.test www.b.test seen.test e.test",
		},
		"RPZ": {
			block: one("$TTL 1h\n@ IN SOA localhost. root.localhost. (\n 1 ; serial\n 3600 600 86400 60 )\n  IN NS localhost.\n; note\na.test CNAME .\n*.b.test 60 IN CNAME *.\nc.test CNAME rpz-drop.\n" +
				"ok.b.test CNAME rpz-passthru.\n*.free.b.test CNAME rpz-passthru.\nbad.free.b.test CNAME .\nd.test A 192.0.2.1\n  AAAA ::1\ne.test CNAME garden.example.com.\nf.test CNAME f.test.\n" +
				"24.0.113.0.203.rpz-ip CNAME .\n32.9.113.0.203.rpz-ip CNAME rpz-passthru.\n48.zz.1.db8.2001.rpz-ip CNAME .\n32.1.2.0.192.rpz-client-ip CNAME .\nns.test.rpz-nsdname CNAME .\n*.zip CNAME .\nbroken CNAME\nG.TEST. cname ."),
			blocked:  "a.test a.test:443 x.b.test c.test x.ok.b.test bad.free.b.test d.test e.test 203.0.113.8 [2001:db8:1::5] a.zip g.test",
			unlisted: "x.a.test b.test ok.b.test x.free.b.test f.test 203.0.113.9 192.0.2.1 ns.test garden.example.com localhost",
		},
		"RPZ with an origin": {
			block:   one("$ORIGIN .\nrpz.example 60 IN SOA ns.example. me.example. 1 2 3 4 5\n\tNS ns.example.\n$ORIGIN rpz.example.\na.test CNAME .\nb.test.rpz.example. CNAME .\n$ORIGIN c.test.rpz.example.\n@ CNAME .\n* CNAME ."),
			blocked: "a.test b.test c.test x.c.test", unlisted: "rpz.example a.test.rpz.example ns.example",
		},
		"an exemption stays in its file": {block: []string{"local=/b.test/\nserver=/a.test/#", "local=/test/"}, blocked: "a.test"},
		"as an allow list":               {allow: one("a.test CNAME rpz-passthru.\nb.test CNAME ."), allowed: "a.test", unlisted: "b.test"},
	})
}

// indicator writes a STIX indicator. more holds further fields, each after a comma.
func indicator(id, pattern, more string) string {
	return `{"external_references": [{"url": "https://ref.test/"}], "type": "indicator", "id": "indicator--` + id + `", "pattern": "` + pattern + `"` + more + "}"
}

func TestFeeds(t *testing.T) {
	runCases(t, map[string]listCase{
		"ThreatFox CSV": {
			block: one("####\n# \"first_seen_utc\",\"ioc_id\",\"ioc_value\",\"ioc_type\",\"fk_malware\",\"reference\"\n" +
				strings.Repeat(`"2026-01-08 15:23:26", "1", "cfcd208495d565ef66e7dff9f98764da", "md5_hash", "win.rat", "https://ref.test/1"`+"\n", 300) +
				`"2026-01-08 15:23:26", "2", "a.test", "domain", "win.rat", "None"` + "\n" + `"2026-01-08 15:23:26", "3", "192.0.2.7:4433", "ip:port", "win.rat", "None"` + "\n" +
				`"2026-01-08 15:23:26", "4", "http://b.test/a,b", "url", "win.rat", "None"` + "\n# Number of entries: 303"),
			blocked: "a.test 192.0.2.7/x b.test/a,b", unlisted: "win.rat ref.test/1 b.test",
		},
		"ThreatFox JSON": {
			block:   one(`{"query_status": "ok", "data": [{"ioc": "a.test", "ioc_type": "domain", "reference": "https://ref.test/", "malware_samples": [{"url": "https://ref.test/s"}]}, {"ioc": "evil.zip", "ioc_type": "file"}]}`),
			blocked: "a.test", unlisted: "ref.test ref.test/s evil.zip",
		},
		"MISP CSV": {
			block:   one("uuid,category,type,value,comment,to_ids\n1,Network,domain|ip,a.test|192.0.2.1,,1\n2,Network,hostname,b.test,,0\n3,External,link,https://ref.test/,,1\n4,Payload,filename,c.zip,,1\n5,Network,ip-dst|port,2001:db8::1|80,\"two\nlines\",1\n6,Network,ip-dst,198.51.100.0/24,,True\n7,Network,uri,/gate.php,,1"),
			blocked: "a.test 192.0.2.1 [2001:db8::1] 198.51.100.3", unlisted: "b.test ref.test c.zip", notice: "to_ids",
		},
		"MISP JSON": {
			block: one(`{"response": [{"Event": {"info": "x", "Orgc": {"url": "https://org.test/"}, "Attribute": [
				{"value": "a.test", "type": "domain", "to_ids": true, "ShadowAttribute": [{"type": "domain", "value": "proposed.test", "to_ids": true}]},
				{"type": "url", "value": "http://b.test/x", "to_ids": false}, {"type": "link", "value": "https://ref.test/", "to_ids": true},
				{"type": "domain", "value": "c.test", "to_ids": "1", "deleted": true}],
				"Object": [{"name": "url", "Attribute": [{"type": "url", "value": "http://d.test/x", "to_ids": true}]}, {"Attribute": [{"type": "domain", "value": "e.test", "to_ids": true}], "deleted": true}],
				"Galaxy": [{"GalaxyCluster": [{"meta": {"domain": ["galaxy.test"]}}]}]}}]}`),
			blocked: "a.test d.test/x", unlisted: "org.test proposed.test b.test/x ref.test c.test e.test galaxy.test",
		},
		"STIX": {
			block: one(`{"type": "bundle", "objects": [` + strings.Join([]string{
				indicator("1", `[url:value = 'http://a.test/it\\'s' OR domain-name:value IN ('b.test', 'c.test')] OR [ipv4-addr:value ISSUBSET '192.0.2.0/24'] WITHIN 5 SECONDS`, ""),
				indicator("2", `[domain-name:value = 'revoked.test']`, `, "revoked": true`),
				indicator("3", `[domain-name:value = 'later.test']`, `, "modified": "2026-01-01T00:00:00Z"`),
				indicator("3", `[domain-name:value = 'later.test']`, `, "modified": "2026-02-01T00:00:00.000Z", "revoked": true`),
				indicator("4", `[domain-name:value = 'expired.test']`, `, "valid_until": "2020-01-01T00:00:00Z"`),
				indicator("5", `[domain-name:value != 'not.test' OR domain-name:value NOT = 'not.test']`, ""),
				indicator("6", `[file:hashes.'SHA-256' = 'ab'] AND [domain-name:value = 'beside.test']`, ""),
				indicator("7", `[network-traffic:dst_ref.type = 'ipv4-addr' AND network-traffic:dst_ref.value = '203.0.113.5/32' AND network-traffic:dst_port = 443]`, ""),
				indicator("8", `[domain-name:value = 'd.test' AND domain-name:resolves_to_refs[*].value = '198.51.100.1']`, `, "valid_until": "2999-01-01T00:00:00Z"`),
				indicator("9", `[domain-name:value = 'benign.test']`, `, "indicator_types": ["benign"]`),
				indicator("10", `[url:value LIKE 'http://e.test/kit/%' OR domain-name:value LIKE '%.f.test']`, ""),
				indicator("11", `rule x { strings: $a = 'yara.test' }`, `, "pattern_type": "yara"`),
				indicator("12", `[domain-name:value = 'first.test'] FOLLOWEDBY [file:name = 'x']`, ""),
				`{"type": "domain-name", "id": "domain-name--1", "value": "observed.test"}`, `{"type": "malware", "id": "malware--1", "name": "win.rat", "url": "https://ref.test/m"}`,
			}, ",\n") + "]}"),
			blocked:  "a.test/it's b.test c.test 192.0.2.9 203.0.113.5 d.test e.test/kit/a x.f.test",
			unlisted: "ref.test ref.test/m revoked.test later.test expired.test not.test beside.test 198.51.100.1 benign.test yara.test first.test observed.test win.rat f.test",
		},
		"other typed tables": {
			block:   []string{"Indicator type,Indicator,Description\nFileHash-MD5,ab,\ndomain,a.test,https://ref.test/\nemail,me@b.test,", "#fields\tindicator\tindicator_type\nc.test\tIntel::DOMAIN\nd.zip\tIntel::FILE_NAME"},
			blocked: "a.test c.test", unlisted: "ref.test b.test d.zip",
		},
		"PhishTank": {
			block:   []string{"phish_id,url\n1,https://a.test/?a=1&amp;b=2&amp;copy=3", `[{"phish_id": 1, "url": "https://b.test/?a=1&amp;b=2", "details": [{"ip_address": "192.0.2.1"}]}]`, "https://c.test/?a&amp;b"},
			blocked: "a.test/?a=1&b=2&copy=3 b.test/?a=1&b=2 c.test/?a&amp;b", unlisted: "192.0.2.1",
		},
		"JSON with a URL of its own": {block: one(`{"url": "https://feed.test/", "data": [{"url": "http://a.test/"}]}`), blocked: "a.test", unlisted: "feed.test"},
		"JSON under a comment":       {block: one("# note\n{\"url\": \"a.test\"}"), err: "line 2: JSON cannot follow comments"},
		"types without values":       {block: one("ioc_type,malware\ndomain,win.rat"), err: "no values"},
		"JSON ranges":                {block: one(`{"cidr": "192.0.2.0/24", "sblid": "SBL1"}` + "\n" + `{"cidr": "198.51.100.0/24"}` + "\n" + `{"type": "metadata"}`), blocked: "192.0.2.1 198.51.100.1"},
	})
}

func TestTables(t *testing.T) {
	runCases(t, map[string]listCase{
		"a note over lines": {
			block:   one("url,notes\nhttp://a.test/,\"the real site is\nwww.example.com\n\n# so\nhttp://example.org/,\"\"they\"\" say\"\nhttp://b.test/,x"),
			blocked: "a.test b.test", unlisted: "www.example.com example.org",
		},
		"URLs over lines": {block: one("id,url\n1,\"http://a.test/x\nhttp://b.test/y\"\n2,c.test"), blocked: "a.test/x b.test/y c.test"},
		"a URL beats a host and a referrer": {
			block:   one("client_ip,referrer,host,page\n192.0.2.1,https://ref.test/,a.test,http://a.test/x"),
			blocked: "a.test/x", unlisted: "a.test ref.test 192.0.2.1", notice: `from column "page", not from "client_ip", "referrer", "host"`,
		},
		"a host beats a reference": {block: one("reference_url,domain\nhttps://ref.test/a,a.test"), blocked: "a.test", unlisted: "ref.test/a"},
		"a host and a path":        {block: one("host,uri\na.test,/x"), blocked: "a.test/x", unlisted: "a.test", notice: "joining"},
		"verdicts": {
			block:   one("url,verdict\na.test,malicious\nb.test,False Positive\nc.test,whitelisted\nd.test,ask Bob\ne.test,true_positive"),
			blocked: "a.test e.test", unlisted: "b.test c.test d.test", notice: `unknown label "ask bob" (1, first on line 5)`,
		},
		"verdicts in JSON":            {block: one(`[{"url": "a.test", "verdict": "bad"}, {"url": "b.test", "verdict": "FP"}, {"url": "c.test", "verdict": "hm"}]`), blocked: "a.test", unlisted: "b.test c.test", notice: "unknown label"},
		"a verdict beside a category": {block: one("url,category,status\na.test,phishing,open\nb.test,phishing,false positive"), blocked: "a.test", unlisted: "b.test"},
		"labels that describe":        {block: one("url,category\na.test,phishing\nb.test,gambling\nc.test,pending"), blocked: "a.test b.test", unlisted: "c.test", notice: `names no class: "gambling"`},
		"PhiUSIIL":                    {block: one("URL,URLSimilarityIndex,label\na.test,50,0\nb.test,100,1"), blocked: "a.test", unlisted: "b.test", notice: "PhiUSIIL"},
	})
}

// The file holds a rule of each kind, as format version 2 first stored them.
func TestStoredRulesKeepTheirMeaning(t *testing.T) {
	bundle, err := export.Open("testdata/rules-v2.bundle")
	must(t, err)
	listCase{
		blocked: "x.a.test b.test/Kits a.zip z.test/d1.exe 192.0.2.9 e.test/page f.test x.g.test", allowed: "ours.a.test",
		unlisted: "ok.a.test b.test/kit c.test ok.zip e.test x.f.test g.test ok.g.test",
	}.check(t, "version 2", open(t, bundle, nil))
}
