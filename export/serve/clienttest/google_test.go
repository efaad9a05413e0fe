package clienttest

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/api/googleapi"
	"google.golang.org/api/option"
	"google.golang.org/api/safebrowsing/v4"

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

func TestGoogleClient(t *testing.T) {
	server := httptest.NewServer(newServer(t))
	defer server.Close()
	// Given an HTTP client, the library looks for no credentials anywhere.
	service, err := safebrowsing.NewService(t.Context(), option.WithEndpoint(server.URL+"/"), option.WithHTTPClient(server.Client()))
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
