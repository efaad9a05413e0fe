package serve

import (
	"bytes"
	"net/http"
	"slices"

	"github.com/deepbf/deepbf/export/detect"
)

const (
	lookupPath = "/v4/threatMatches:find"
	// maxThreatEntries is the Lookup API's own limit.
	maxThreatEntries = 500
)

// threatInfo has each field under both of the names that proto3 JSON allows.
type threatInfo struct {
	ThreatTypes        boundedList[enum]        `json:"threatTypes"`
	ThreatTypesSnake   boundedList[enum]        `json:"threat_types"`
	PlatformTypes      boundedList[enum]        `json:"platformTypes"`
	PlatformTypesSnake boundedList[enum]        `json:"platform_types"`
	ThreatEntries      boundedList[threatEntry] `json:"threatEntries"`
	ThreatEntriesSnake boundedList[threatEntry] `json:"threat_entries"`
}

type threatEntry struct {
	URL    string `json:"url"`
	Hash   string `json:"hash,omitempty"`
	Digest string `json:"digest,omitempty"`
}

type threatMatch struct {
	ThreatType      enum        `json:"threatType"`
	PlatformType    enum        `json:"platformType"`
	ThreatEntryType enum        `json:"threatEntryType"`
	Threat          threatEntry `json:"threat"`
	CacheDuration   string      `json:"cacheDuration"`
}

// A lookup is what a request to the Lookup API asks.
type lookup struct {
	urls               []string
	threats, platforms []enum
}

// findThreatMatches speaks the JSON of the Safe Browsing Lookup API, version 4.
func (s *Server) findThreatMatches(w http.ResponseWriter, r *http.Request) *failure {
	request, f := readLookup(w, r)
	if f != nil {
		return f
	}
	results, f := s.judge(r.Context(), request.urls)
	if f != nil {
		return f
	}
	var response struct {
		Matches []threatMatch `json:"matches,omitempty"`
	}
	for _, result := range results {
		if result.Verdict == detect.Block {
			response.Matches = append(response.Matches, threatMatch{
				ThreatType: s.threatTypeOf(result.Result, request.threats), PlatformType: choose(request.platforms, "ANY_PLATFORM"),
				ThreatEntryType: "URL", Threat: threatEntry{URL: result.URL}, CacheDuration: cacheDuration,
			})
		}
	}
	reportUnjudged(w, results)
	return writeJSON(w, response)
}

func readLookup(w http.ResponseWriter, r *http.Request) (l lookup, f *failure) {
	const shape = `{"threatInfo": {"threatEntries": [{"url": "http://example.com/"}]}}`
	if responseFormat(r.URL.Query()) != "json" {
		return l, failf(http.StatusBadRequest, "only alt=json is served")
	}
	types, entries := boundedList[enum]{limit: maxTypes}, boundedList[threatEntry]{limit: maxThreatEntries}
	info := &threatInfo{types, types, types, types, entries, entries}
	request := struct {
		Info      *threatInfo `json:"threatInfo"`
		InfoSnake *threatInfo `json:"threat_info"`
	}{info, info}
	body, f := readBody(w, r)
	if f == nil {
		f = decodeJSON(body, &request, shape)
	}
	if f == nil {
		l.threats, f = named(slices.Concat(info.ThreatTypes.items, info.ThreatTypesSnake.items), threatTypes)
	}
	if f == nil {
		l.platforms, f = named(slices.Concat(info.PlatformTypes.items, info.PlatformTypesSnake.items), platformTypes)
	}
	if f != nil {
		return l, f
	}
	// Google's clients leave out an empty list of entries, but send the types. URLs
	// under a wrong key must not get the answer that means "all safe".
	hasTypes := info.ThreatTypes.present || info.ThreatTypesSnake.present
	if !info.ThreatEntries.present && !info.ThreatEntriesSnake.present && (!hasTypes || bytes.Contains(body, []byte(`"url"`))) {
		return l, failf(http.StatusBadRequest, "the body has no threatInfo.threatEntries: send %s", shape)
	}
	for i, entry := range slices.Concat(info.ThreatEntries.items, info.ThreatEntriesSnake.items) {
		if entry.URL == "" && entry.Hash+entry.Digest != "" {
			return l, failf(http.StatusBadRequest, "threatEntries[%d] has no url: hashes and digests cannot be looked up", i)
		}
		l.urls = append(l.urls, entry.URL)
	}
	return l, nil
}
