package unwrap

import (
	"slices"
	"strings"
)

// redirector is one form of wrapped link.
type redirector struct {
	// hosts are those that serve it. "*.example.com" is any subdomain, and
	// "google.*" is Google's domain in any country.
	hosts string
	// routes are the paths that redirect, less a final slash. One that ends in
	// "*" is a prefix.
	routes  string
	targets func(wrapper) []string
}

var redirectors = []redirector{
	// Mail gateways.
	{"*.safelinks.protection.outlook.com safelinks.protection.outlook.com *.safelinks.protection.office365.us *.safelinks.protection.outlook.cn", "*", bareParameter("url")},
	{"statics.teams.cdn.office.net", "/evergreen-assets/safelinks/*", parameter("url")},
	{proofpointHosts, "/v1/url", bareParameter("u")},
	{proofpointHosts, "/v2/url", proofpointV2},
	{proofpointHosts, "/v3/__*", proofpointV3},
	{"linkprotect.cudasvc.com", "/url", bareParameter("a")},
	{"secure-web.cisco.com", "*", lastSegment},
	{"*.protection.sophos.com", "/", base64Parameter("u", 0)},
	{"*.trendmicro.com", "/wis/clicktime/v1/query", bareParameter("url")},
	{"clicktime.symantec.com", "*", parameter("u")},
	{"protect.checkpoint.com url.avanan.click", "/v2/*", checkPoint},
	{"protect2.fireeye.com protect2.fireeyegov.com", "/url /v1/url", parameter("u")},
	{"scanmail.trustwave.com", "/", parameter("u")},
	{"linklock.titanhq.com", "/analyse", parameter("url")},
	{"link.edgepilot.com", "/s/*", parameter("u")},

	// Google.
	{googleHosts, "/url", parameter("q", "url")},
	{googleHosts, "/amp/*", googleAMP},
	{"*.cdn.ampproject.org cdn.ampproject.org *.bing-amp.com", "*", ampCache},
	{"*.translate.goog", "*", translateProxy},
	{"translate.google.* translate.googleusercontent.com", "/translate /website /translate_c /translate_p", bareParameter("u")},
	{"www.googleadservices.com googleadservices.com googleads.g.doubleclick.net adclick.g.doubleclick.net " + googleHosts, "/pagead/aclk /aclk /pcs/click", parameter("adurl")},
	{"youtube.com www.youtube.com m.youtube.com", "/redirect", bareParameter("q")},

	// Other platforms.
	{"l.facebook.com lm.facebook.com www.facebook.com m.facebook.com facebook.com l.messenger.com", "/l.php /flx/warn", parameter("u")},
	{"l.instagram.com l.threads.net l.threads.com", "/", parameter("u")},
	{"l.wl.co", "/l", parameter("u")},
	{"www.linkedin.com linkedin.com", "/redir/redirect /safety/go", bareParameter("url")},
	{"www.bing.com bing.com", "/ck/a", base64Parameter("u", len("a1"))},
	{"duckduckgo.com", "/l", parameter("uddg")},
	{"r.search.yahoo.com", "*", yahoo},
	{"slack-redir.net", "/link", parameter("url")},
	{"out.reddit.com", "*", parameter("url")},
	{"steamcommunity.com", "/linkfilter", parameter("u", "url")},
	{"vk.com m.vk.com away.vk.com", "/away.php /away", parameter("to")},
	{"t.umblr.com", "/redirect", parameter("z")},
	{"www.tiktok.com", "/link/v2", bareParameter("target")},
	{"medium.com", "/r", parameter("url")},
	{"href.li", "/", wholeQuery},
}

const (
	proofpointHosts = "urldefense.com urldefense.proofpoint.com urldefense.us"
	googleHosts     = "google.* www.google.* maps.google.* images.google.* cse.google.* encrypted.google.* news.google.*"
)

// googleSuffixes are the suffixes under which "google" is Google's search site.
var googleSuffixes = strings.Fields(`com ad ae al am as at az ba be bf bg bi bj bs bt by ca cat cd cf cg ch ci cl cm cn cv cz
	de dj dk dm dz ee es fi fm fr ga ge gg gl gm gr gy hn hr ht hu ie im iq is it je jo kg ki kz la li lk lt lu lv md me mg mk
	ml mn mu mv mw ne nl no nr nu pl pn ps pt ro rs ru rw sc se sh si sk sm sn so sr st td tg tl tm tn to tt vu ws
	co.ao co.bw co.ck co.cr co.id co.il co.in co.jp co.ke co.kr co.ls co.ma co.mz co.nz co.th co.tz co.ug co.uk co.uz co.ve
	co.vi co.za co.zm co.zw com.af com.ag com.ar com.au com.bd com.bh com.bn com.bo com.br com.bz com.co com.cu com.cy com.do
	com.ec com.eg com.et com.fj com.gh com.gi com.gt com.hk com.jm com.kh com.kw com.lb com.ly com.mm com.mt com.mx com.my
	com.na com.ng com.ni com.np com.om com.pa com.pe com.pg com.ph com.pk com.pr com.py com.qa com.sa com.sb com.sg com.sl
	com.sv com.tj com.tr com.tw com.ua com.uy com.vc com.vn`)

// byHost holds the redirectors of each host, and under ".example.com" those of
// its subdomains. endings holds their hosts' ending, which rules out nearly every
// other host in a few nanoseconds.
var byHost, endings = func() (byHost map[string][]*redirector, endings *[1 << 16]bool) {
	byHost, endings = map[string][]*redirector{}, new([1 << 16]bool)
	for i := range redirectors {
		for pattern := range strings.FieldsSeq(redirectors[i].hosts) {
			stem, inEveryCountry := strings.CutSuffix(strings.TrimPrefix(pattern, "*"), "*")
			suffixes := []string{""}
			if inEveryCountry {
				suffixes = googleSuffixes
			}
			for _, suffix := range suffixes {
				byHost[stem+suffix], endings[ending(stem+suffix)] = append(byHost[stem+suffix], &redirectors[i]), true
			}
		}
	}
	return byHost, endings
}()

// ending hashes the last eight bytes of a host.
func ending(host string) uint16 {
	var word uint64
	for _, c := range []byte(host[max(len(host)-8, 0):]) {
		word = word<<8 | uint64(c)
	}
	return uint16(word * 0x9e3779b97f4a7c15 >> 48)
}

// longestHost is that of the DNS.
const longestHost = 253

func redirectorsOf(host string) []*redirector {
	if !endings[ending(host)] || len(host) > longestHost {
		return nil
	}
	found := byHost[host]
	for at := 0; found == nil && at < len(host); at++ {
		if host[at] == '.' {
			found = byHost[host[at:]]
		}
	}
	return found
}

func (r *redirector) serves(w wrapper) bool {
	return slices.ContainsFunc(strings.Fields(r.routes), func(route string) bool {
		prefix, isPrefix := strings.CutSuffix(route, "*")
		return isPrefix && strings.HasPrefix(w.route, prefix) || strings.TrimSuffix(w.route, "/") == strings.TrimSuffix(route, "/")
	})
}
