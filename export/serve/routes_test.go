package serve

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

// An exchange is a request, as "METHOD target" and a body, with the status and
// part of the body that it must get.
type exchange struct {
	request, body string
	status        int
	want          string
}

func play(t *testing.T, server *Server, authorization string, exchanges []exchange) (last *httptest.ResponseRecorder) {
	t.Helper()
	for _, e := range exchanges {
		method, target, _ := strings.Cut(e.request, " ")
		// Hiding the reader's type hides the length, as chunked encoding does.
		request := httptest.NewRequest(method, target, io.NopCloser(strings.NewReader(e.body)))
		request.Header.Set("Authorization", authorization)
		last = httptest.NewRecorder()
		server.ServeHTTP(last, request)
		if last.Code != e.status || !strings.Contains(last.Body.String(), e.want) {
			t.Errorf("%.80s %.80s:\ngot  %d %.300s\nwant %d with %s", e.request, e.body, last.Code, last.Body, e.status, e.want)
		}
		if target != "/metrics" && (!json.Valid(last.Body.Bytes()) || last.Header().Get("Content-Type") != "application/json") {
			t.Errorf("%.80s: the answer is not JSON: %.300s", e.request, last.Body)
		}
	}
	return last
}

func get(text string) string { return "GET /v1/check?url=" + url.QueryEscape(text) }

func list(item string, n int) string {
	return "[" + strings.TrimSuffix(strings.Repeat(item+",", n), ",") + "]"
}

func TestCheck(t *testing.T) {
	play(t, newServer(t, Config{}), "", []exchange{
		{get("http://a.blocked.test/x"), "", 200, `{"url":"http://a.blocked.test/x","verdict":"block","source":"blocklist"}`},
		{get("ok.blocked.test"), "", 200, `"verdict":"allow","source":"allowlist"`},
		{get(fixture.Suspect), "", 200, `"verdict":"block","source":"model","score":0.99`},
		{get(fixture.Suspect), "", 200, `"verdict":"block","source":"malicious-filter"}`},
		{get("example.com"), "", 200, `"verdict":"allow","source":"model"`},
		{get("HTTPS://EXAMPLE.com:443/#a"), "", 200, `"verdict":"allow","source":"benign-filter"}`},
		{get("mailto:a@example.com"), "", 200, `"verdict":"error"`},
		{get("blocked.test/\"\x00\xff<"), "", 200, `"verdict":"block"`},
		{"GET /v1/check?url=http://shared.test/bad?a=1;b", "", 200, `"verdict":"block"`},
		{"GET /v1/check?url=http://example.com/?a=1&b=2", "", 400, "%26"},
		{"GET /v1/check?url=example.com/100%", "", 400, "%25"},
		{"GET /v1/check?url=", "", 400, "url="},
		{"GET /v1/check", "", 400, "url="},
		{"HEAD /healthz", "", 200, ""},
		{"GET /openapi.json", "", 200, `"openapi"`},
		{"PUT /v1/check", "", 405, "GET, POST"},
		{"GET /", "", 404, "/openapi.json"},
	})
}

func TestBatch(t *testing.T) {
	const post = "POST /v1/check"
	play(t, newServer(t, Config{}), "", []exchange{
		{post, `{"urls":["blocked.test","ok.blocked.test"]}`, 200, `{"results":[` +
			`{"url":"blocked.test","verdict":"block","source":"blocklist"},` +
			`{"url":"ok.blocked.test","verdict":"allow","source":"allowlist"}]}`},
		{post, `{"urls":["no URL",null,"blocked.test"]}`, 200, `"},{"url":"blocked.test","verdict":"block"`},
		{post, "\ufeff" + `{"urls":[]}`, 200, `{"results":[]}`},
		{post, `{"urls":` + list(`"a.test"`, maxBatch) + `}`, 200, `"benign-filter"}]}`},
		{post, `{"urls":` + list(`"a.test"`, maxBatch+1) + `}`, 413, "10000"},
		{post, `{"urls":[]}` + strings.Repeat(" ", maxBody), 413, "4 MiB"},
		{post, ``, 400, "not JSON"},
		{post, `{"urls":[]}{"urls":[]}`, 400, "not JSON"},
		{post, `{"url":"a.test"}`, 400, "no urls"},
		{post, `{"urls":null}`, 400, "no urls"},
		{post, `["a.test"]`, 400, "unexpected JSON array"},
		{post, `{"urls":"a.test"}`, 400, "unexpected JSON string"},
		{post, `{"urls":[1]}`, 400, "unexpected JSON number"},
		{post, "{\"urls\":[\"a.test/\xe9\"]}", 400, "UTF-8"},
	})
}

func TestBatchStopsWhenTheClientHasGone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if results, f := newServer(t, Config{}).judge(ctx, make([]string, maxBatch)); f == nil {
		t.Errorf("judged %d URLs for nobody", len(results))
	}
}

func TestCorrections(t *testing.T) {
	const post, remove = "POST /v1/corrections", "DELETE /v1/corrections?url="
	play(t, newServer(t, Config{Token: "secret"}), "bearer secret", []exchange{
		{"GET /v1/corrections", "", 200, `{"corrections":[]}`},
		{get(fixture.Suspect), "", 200, `"block"`},
		{post, `{"url":"SUSPECT.test","verdict":"allow"}`, 200, `{"url":"suspect.test","verdict":"allow"}`},
		{get(fixture.Suspect), "", 200, `"allowlist"`},
		{post, `{"url":"http://example.com/a","verdict":"block"}`, 200, `{"url":"example.com/a","verdict":"block"}`},
		{get("example.com/a"), "", 200, `"blocklist"`},
		{get("example.com/b"), "", 200, `"allow"`},
		{remove + "suspect.test", "", 200, `{"removed":"suspect.test"}`},
		{remove + "suspect.test", "", 404, "no such correction"},
		{get(fixture.Suspect), "", 200, `"block"`},
		{post, `{"url":"example.com/a"}`, 400, "block or allow"},
		{post, `{"url":"no URL","verdict":"block"}`, 400, "not a URL"},
		{remove + "word", "", 400, "not a URL"},
		{"GET /v1/corrections", "", 200, `{"corrections":[{"url":"example.com/a","verdict":"block"}]}`},
	})
}

func TestCorrectionsNeedTheToken(t *testing.T) {
	for token, status := range map[string]int{"": http.StatusForbidden, "secret": http.StatusUnauthorized} {
		server := newServer(t, Config{Token: token})
		for _, authorization := range []string{"", "Bearer ", "Bearer secre", "Bearer secrets", "Basic secret", "secret"} {
			play(t, server, authorization, []exchange{
				{"POST /v1/corrections", `{"url":"blocked.test","verdict":"allow"}`, status, "corrections"},
				{"GET /v1/corrections", "", status, "corrections"},
				{"DELETE /v1/corrections?url=a.test", "", status, "corrections"},
				{get("blocked.test"), "", 200, `"block"`},
			})
		}
	}
}

func TestThreatMatches(t *testing.T) {
	const post = "POST " + lookupPath
	info := func(types, entries string) string {
		return `{"client":{"clientId":"a"},"threatInfo":{` + types + `"threatEntries":` + entries + `}}`
	}
	const blocked = `[{"url":"http://Blocked.test"}]`
	last := play(t, newServer(t, Config{}), "", []exchange{
		{post + "?key=a&alt=json", info("", blocked), 200, `{"matches":[{"threatType":"SOCIAL_ENGINEERING","platformType":"ANY_PLATFORM",` +
			`"threatEntryType":"URL","threat":{"url":"http://Blocked.test"},"cacheDuration":"60s"}]}`},
		{post, info(`"threatTypes":["UNWANTED_SOFTWARE","MALWARE"],"platformTypes":["LINUX"],`, blocked), 200, `"MALWARE","platformType":"LINUX"`},
		{post, `{"threat_info":{"threat_types":[0,1],"platform_types":[2],"threat_entries":` + blocked + `}}`, 200, `"MALWARE","platformType":"LINUX"`},
		{post, info(`"threat_types":[17],"platformTypes":["8"],`, blocked), 200, `"threatType":17,"platformType":"CHROME"`},
		{post, info(`"threatTypes":[1.5],`, blocked), 400, "unexpected JSON number"},
		{post, `{"threatInfo":null,"threat_info":null}`, 400, "no threatInfo.threatEntries"},
		{post, info("", `[{"url":"example.com"}]`), 200, "{}"},
		{post, `{"threatInfo":{"threatTypes":["MALWARE"]}}`, 200, "{}"},
		{post, `{"threatInfo":{"threatTypes":["MALWARE"]},"threatEntries":[{"url":"blocked.test"}]}`, 400, "no threatInfo.threatEntries"},
		{post, info("", list(`{"url":"a.test"}`, maxThreatEntries)), 200, "{}"},
		{post, info("", list(`{"url":"a.test"}`, maxThreatEntries+1)), 413, `{"error":{"code":413,`},
		{post, info("", `[{"hash":"AAAA"}]`), 400, "hashes"},
		{post, info(`"threatTypes":["`+strings.Repeat("A", 65)+`"],`, blocked), 400, "such as MALWARE"},
		{post, `{"urls":["blocked.test"]}`, 400, `"status":"INVALID_ARGUMENT"`},
		{post + "?alt=proto", info("", blocked), 400, "alt=json"},
		{"GET " + lookupPath, "", 405, `"code":405`},
		{post, info("", `[{"url":"no URL"},{"url":"blocked.test"},{}]`), 200, `"threat":{"url":"blocked.test"}`},
	})
	if got := last.Header().Get(unjudgedHeader); got != "0,2" {
		t.Errorf("%s: %q, want 0,2", unjudgedHeader, got)
	}
}

func TestExplain(t *testing.T) {
	const post = "POST /v1/check"
	const digits = `"reasons":[{"text":"the path \"/123456789012\": without it the score is 0.0041","weight":0.9944}]}`
	play(t, newServer(t, Config{Token: "secret"}), "Bearer secret", []exchange{
		{get(fixture.Suspect) + "&explain=true", "", 200, digits},
		{"GET /v1/check?explain&url=" + fixture.Suspect, "", 200, `"source":"malicious-filter","score":0.99`},
		{get(fixture.Suspect) + "&explain=0", "", 200, `"source":"malicious-filter"}`},
		{get(fixture.Suspect) + "&explain=maybe", "", 400, "true or false"},
		{post, `{"urls":["` + fixture.Suspect + `"],"explain":true}`, 200, digits},
		{post + "?explain=1", `{"urls":["no URL","a.blocked.test"]}`, 200, `"entry":"blocked.test"},"reasons":[{`},
		{post, `{"explain":true,"urls":` + list(`"a.test"`, maxExplained+1) + `}`, 413, "500"},
		{"POST /v1/corrections", `{"url":"a.test","verdict":"block","note":"a\nb"}`, 400, "one line"},
		{"POST /v1/corrections", `{"url":"a.test","verdict":"block","note":"ticket 7"}`, 200, `"note":"ticket 7","date":"2`},
		{"GET /v1/corrections", "", 200, `"note":"ticket 7","date":"2`},
		{get("www.a.test") + "&explain=1", "", 200, `"entry":"a.test","note":"ticket 7","date":"2`},
	})
}

func TestSearchURLs(t *testing.T) {
	const get = "GET " + searchURLsPath + "?"
	server := newServer(t, Config{})
	last := play(t, server, "", []exchange{
		{get + "urls=example.com&key=a&$alt=json;enum-encoding=int", "", 200, `{"cacheDuration":"60s"}`},
		{get + "key=a", "", 400, "from 1 to 50"},
		{get + strings.Repeat("urls=a.test&", maxSearchURLs), "", 200, "60s"},
		{get + strings.Repeat("urls=a.test&", maxSearchURLs+1), "", 400, `"status":"INVALID_ARGUMENT"`},
		{get + "urls=http://a.test/?a=1&b=2", "", 400, "%26"},
		{get + "urls=a.test/100%", "", 400, "%25"},
		{get + "urls=a.test&alt=xml", "", 400, "alt=proto"},
		{get + "urls=no+URL&urls=http://Blocked.test/a;b", "", 200, `{"threats":[{"url":"http://Blocked.test/a;b","threatTypes":["SOCIAL_ENGINEERING"]}],`},
	})
	if got := last.Header().Get(unjudgedHeader); got != "0" {
		t.Errorf("%s: %q, want 0", unjudgedHeader, got)
	}

	response := httptest.NewRecorder()
	server.ServeHTTP(response, httptest.NewRequest(http.MethodGet, searchURLsPath+"?urls=blocked.test&urls=a.test&alt=proto", nil))
	// {threats: [{url: "blocked.test", threat_types: [2]}], cache_duration: {seconds: 60}}
	if got, want := response.Body.String(), "\x0a\x11\x0a\x0cblocked.test\x12\x01\x02\x12\x02\x08\x3c"; got != want {
		t.Errorf("got the protocol buffer %q, want %q", got, want)
	}
}

func TestWebRisk(t *testing.T) {
	const get = "GET " + webRiskPath + "?"
	play(t, newServer(t, Config{}), "", []exchange{
		{get + "uri=example.com&threatTypes=MALWARE", "", 200, "{}"},
		{get + "uri=blocked.test&threatTypes=MALWARE&key=a", "", 200, `{"threat":{"threatTypes":["MALWARE"],"expireTime":"`},
		{get + "uri=blocked.test&threat_types=4", "", 200, `["SOCIAL_ENGINEERING_EXTENDED_COVERAGE"]`},
		{get + "uri=no+URL", "", 400, "not a URL"},
		{get + "threatTypes=MALWARE", "", 400, "one uri"},
	})
}

func TestMetrics(t *testing.T) {
	server := newServer(t, Config{})
	server.RecordReload(nil)
	server.RecordReload(errors.New("bad bundle"))
	exchanges := []exchange{
		{"POST /v1/check", `{"urls":["blocked.test","example.com","example.com",""]}`, 200, ""},
		{get("blocked.test"), "", 200, ""},
		{"GET /v1/check", "", 400, ""},
		{"GET /private", "", 404, ""},
	}
	for _, line := range []string{
		`checks_total{source="blocklist",verdict="block"} 2`,
		`checks_total{source="model",verdict="allow"} 1`,
		`checks_total{source="model",verdict="block"} 0`,
		`checks_total{source="benign-filter",verdict="allow"} 1`,
		`checks_total{source="",verdict="error"} 1`,
		`http_requests_total{code="200",route="/v1/check"} 2`,
		`http_requests_total{code="400",route="/v1/check"} 1`,
		`http_requests_total{code="404",route="other"} 1`,
		`http_request_duration_seconds_count{route="/v1/check"} 3`,
		`reloads_total{result="ok"} 1`,
		`last_reload_successful 0`,
		`learned_verdicts{class="benign"} 1`,
		`bundle_info{sha256="` + server.detector.Bundle().Digest() + `"} 1`,
	} {
		exchanges = append(exchanges, exchange{"GET /metrics", "", 200, "\ndeepbf_" + line + "\n"})
	}
	play(t, server, "", exchanges)
}

func FuzzBodies(f *testing.F) {
	f.Add(`{"urls":["a.test"],"threatInfo":{"threatTypes":["A"],"threatEntries":[{"url":"blocked.test"}]}}`)
	server := newServer(f, Config{})
	f.Fuzz(func(t *testing.T, body string) {
		for _, path := range []string{"/v1/check", lookupPath} {
			response := httptest.NewRecorder()
			server.ServeHTTP(response, httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)))
			if response.Code >= 500 || !json.Valid(response.Body.Bytes()) {
				t.Fatalf("%s: %d %s", path, response.Code, response.Body)
			}
		}
	})
}
