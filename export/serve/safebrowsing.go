package serve

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/deepbf/deepbf/export/detect"
)

const (
	lookupPath = "/v4/threatMatches:find"
	// maxThreatEntries is the Lookup API's own limit.
	maxThreatEntries = 500
	// maxTypes is well above the number of values in any of the API's enumerations.
	maxTypes = 100
	// cacheDuration is short because an operator's correction should soon show.
	cacheDuration = "60s"
	// unjudgedHeader lists the 0-based entries that are no URL. The API's JSON has
	// no place for an error on one entry.
	unjudgedHeader = "Deepbf-Unjudged"
)

type threatInfo struct {
	ThreatTypes   boundedList[string]      `json:"threatTypes"`
	PlatformTypes boundedList[string]      `json:"platformTypes"`
	ThreatEntries boundedList[threatEntry] `json:"threatEntries"`
}

type threatEntry struct {
	URL    string `json:"url"`
	Hash   string `json:"hash,omitempty"`
	Digest string `json:"digest,omitempty"`
}

type threatMatch struct {
	ThreatType      string      `json:"threatType"`
	PlatformType    string      `json:"platformType"`
	ThreatEntryType string      `json:"threatEntryType"`
	Threat          threatEntry `json:"threat"`
	CacheDuration   string      `json:"cacheDuration"`
}

// findThreatMatches speaks the JSON of the Safe Browsing Lookup API, version 4.
func (s *Server) findThreatMatches(w http.ResponseWriter, r *http.Request) *failure {
	info, urls, f := readThreatInfo(w, r)
	if f != nil {
		return f
	}
	results, f := s.judge(r.Context(), urls)
	if f != nil {
		return f
	}
	// A verdict has no category, so a match takes one that the client asked for.
	match := threatMatch{
		ThreatType:      choose(info.ThreatTypes.items, "SOCIAL_ENGINEERING", "MALWARE"),
		PlatformType:    choose(info.PlatformTypes.items, "ANY_PLATFORM"),
		ThreatEntryType: "URL",
		CacheDuration:   cacheDuration,
	}
	var response struct {
		Matches []threatMatch `json:"matches,omitempty"`
	}
	var unjudged []string
	for i, result := range results {
		switch result.Verdict {
		case detect.Block:
			match.Threat.URL = urls[i]
			response.Matches = append(response.Matches, match)
		case detect.Error:
			unjudged = append(unjudged, strconv.Itoa(i))
		}
	}
	if unjudged != nil {
		w.Header().Set(unjudgedHeader, strings.Join(unjudged, ","))
	}
	return writeJSON(w, response)
}

func readThreatInfo(w http.ResponseWriter, r *http.Request) (*threatInfo, []string, *failure) {
	const shape = `{"threatInfo": {"threatEntries": [{"url": "http://example.com/"}]}}`
	if alt := r.URL.Query().Get("alt"); alt != "" && alt != "json" {
		return nil, nil, failf(http.StatusBadRequest, "only alt=json is served")
	}
	var request struct {
		Info threatInfo `json:"threatInfo"`
	}
	info := &request.Info
	info.ThreatTypes.limit, info.PlatformTypes.limit, info.ThreatEntries.limit = maxTypes, maxTypes, maxThreatEntries
	body, f := readBody(w, r)
	if f == nil {
		f = decodeJSON(body, &request, shape)
	}
	if f != nil {
		return nil, nil, f
	}
	// Google's clients leave out an empty list of entries, but send the types. URLs
	// under a wrong key must not get the answer that means "all safe".
	if !info.ThreatEntries.present && (!info.ThreatTypes.present || bytes.Contains(body, []byte(`"url"`))) {
		return nil, nil, failf(http.StatusBadRequest, "the body has no threatInfo.threatEntries: send %s", shape)
	}
	// Each match repeats a type, so a long one would swell the answer.
	if slices.ContainsFunc(slices.Concat(info.ThreatTypes.items, info.PlatformTypes.items), func(name string) bool { return name == "" || len(name) > 64 }) {
		return nil, nil, failf(http.StatusBadRequest, "a threat or platform type must be a name such as MALWARE or ANY_PLATFORM")
	}
	urls := make([]string, len(info.ThreatEntries.items))
	for i, entry := range info.ThreatEntries.items {
		if entry.URL == "" && entry.Hash+entry.Digest != "" {
			return nil, nil, failf(http.StatusBadRequest, "threatEntries[%d] has no url: hashes and digests cannot be looked up", i)
		}
		urls[i] = entry.URL
	}
	return info, urls, nil
}

// choose returns the first preferred type that was requested, or else the first
// requested, or else the first preferred.
func choose(requested []string, preferred ...string) string {
	for _, name := range preferred {
		if len(requested) == 0 || slices.Contains(requested, name) {
			return name
		}
	}
	return requested[0]
}

// writeGoogleFailure writes a failure in the form that Google's clients decode.
func writeGoogleFailure(w http.ResponseWriter, f *failure) {
	type status struct {
		Code    int    `json:"code"`
		Message string `json:"message"`
		Status  string `json:"status"`
	}
	name := "INVALID_ARGUMENT"
	if f.status == http.StatusRequestTimeout {
		name = "DEADLINE_EXCEEDED"
	}
	body, _ := json.Marshal(map[string]status{"error": {f.status, f.message, name}}) // always encodes
	send(w, f.status, append(body, '\n'))
}
