package clienttest

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	webrisk "cloud.google.com/go/webrisk/apiv1"
	"cloud.google.com/go/webrisk/apiv1/webriskpb"
	"google.golang.org/api/googleapi"
	"google.golang.org/api/option"
	"google.golang.org/api/safebrowsing/v4"
	safebrowsingv5 "google.golang.org/api/safebrowsing/v5"
	webriskv1 "google.golang.org/api/webrisk/v1"

	"github.com/deepbf/deepbf/export/serve"
	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newServer(t *testing.T) *serve.Server {
	server, err := serve.NewServer(fixture.Detector(t), serve.Config{Token: "secret"})
	must(t, err)
	return server
}

// loopback points a client at a new server. Given an HTTP client, the library looks for no credentials anywhere.
func loopback(t *testing.T, path string) []option.ClientOption {
	server := httptest.NewServer(newServer(t))
	t.Cleanup(server.Close)
	return []option.ClientOption{option.WithEndpoint(server.URL + path), option.WithHTTPClient(server.Client())}
}

func TestSafeBrowsingV4Client(t *testing.T) {
	service, err := safebrowsing.NewService(t.Context(), loopback(t, "/")...)
	must(t, err)
	find := func(urls ...string) (*safebrowsing.GoogleSecuritySafebrowsingV4FindThreatMatchesResponse, error) {
		info := &safebrowsing.GoogleSecuritySafebrowsingV4ThreatInfo{
			ThreatTypes: []string{"MALWARE"}, PlatformTypes: []string{"WINDOWS"}, ThreatEntryTypes: []string{"URL"},
		}
		for _, url := range urls {
			info.ThreatEntries = append(info.ThreatEntries, &safebrowsing.GoogleSecuritySafebrowsingV4ThreatEntry{Url: url})
		}
		return service.ThreatMatches.Find(&safebrowsing.GoogleSecuritySafebrowsingV4FindThreatMatchesRequest{
			Client:     &safebrowsing.GoogleSecuritySafebrowsingV4ClientInfo{ClientId: "test", ClientVersion: "1"},
			ThreatInfo: info,
		}).Context(t.Context()).Do(googleapi.QueryParameter("key", "unused"))
	}

	for _, c := range []struct{ urls, want []string }{
		{nil, nil},
		{[]string{"http://example.com/", "http://shared.test/"}, nil},
		{
			[]string{"http://example.com/", "https://WWW.blocked.test/?a=1&b", "no URL", fixture.Suspect},
			[]string{"https://WWW.blocked.test/?a=1&b", fixture.Suspect},
		},
	} {
		response, err := find(c.urls...)
		must(t, err)
		var got []string
		for _, match := range response.Matches {
			got = append(got, match.Threat.Url)
			_, err := time.ParseDuration(match.CacheDuration)
			if err != nil || match.ThreatType != "MALWARE" || match.PlatformType != "WINDOWS" || match.ThreatEntryType != "URL" {
				t.Errorf("a match does not fit the request: %+v", match)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%q matched %q, want %q", c.urls, got, c.want)
		}
	}

	_, err = find(slices.Repeat([]string{"http://example.com/"}, 501)...)
	if refusal, ok := errors.AsType[*googleapi.Error](err); !ok || refusal.Code != http.StatusRequestEntityTooLarge || !strings.Contains(refusal.Message, "500") {
		t.Errorf("501 URLs gave %v, want an error that the client decodes", err)
	}
}

func TestSafeBrowsingV5Client(t *testing.T) {
	service, err := safebrowsingv5.NewService(t.Context(), loopback(t, "/")...)
	must(t, err)
	response, err := service.Urls.Search().Urls("http://example.com/", "https://blocked.test/?a=1&b", "no URL").Context(t.Context()).Do()
	must(t, err)
	if len(response.Threats) != 1 || response.Threats[0].Url != "https://blocked.test/?a=1&b" || len(response.Threats[0].ThreatTypes) != 1 || response.CacheDuration != "60s" {
		t.Errorf("got %+v", response)
	}
	_, err = service.Urls.Search().Context(t.Context()).Do()
	if refusal, ok := errors.AsType[*googleapi.Error](err); !ok || refusal.Code != http.StatusBadRequest || !strings.Contains(refusal.Message, "50") {
		t.Errorf("no URL gave %v, want an error that the client decodes", err)
	}
}

// Web Risk has two clients. The first sends the names of threat types, and the second their numbers.
func TestWebRiskClients(t *testing.T) {
	service, err := webriskv1.NewService(t.Context(), loopback(t, "/")...)
	must(t, err)
	client, err := webrisk.NewRESTClient(t.Context(), loopback(t, "")...)
	must(t, err)
	defer func() { must(t, client.Close()) }()
	for uri, blocked := range map[string]bool{"http://example.com/": false, "https://blocked.test/?a=1&b": true} {
		first, err := service.Uris.Search().Uri(uri).ThreatTypes("MALWARE").Context(t.Context()).Do()
		must(t, err)
		if (first.Threat != nil) != blocked || blocked && !slices.Equal(first.Threat.ThreatTypes, []string{"MALWARE"}) {
			t.Errorf("%s: got %+v", uri, first.Threat)
		}
		asked, start := []webriskpb.ThreatType{webriskpb.ThreatType_SOCIAL_ENGINEERING_EXTENDED_COVERAGE}, time.Now()
		second, err := client.SearchUris(t.Context(), &webriskpb.SearchUrisRequest{Uri: uri, ThreatTypes: asked})
		must(t, err)
		if threat := second.GetThreat(); (threat != nil) != blocked || blocked && (!slices.Equal(threat.GetThreatTypes(), asked) || !threat.GetExpireTime().AsTime().After(start)) {
			t.Errorf("%s: got %v", uri, threat)
		}
	}
}
