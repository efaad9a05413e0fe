package serve

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/deepbf/deepbf/export/detect"
)

const (
	searchURLsPath = "/v5/urls:search"
	// maxSearchURLs is that API's own limit.
	maxSearchURLs = 50
)

type threatURL struct {
	URL         string `json:"url"`
	ThreatTypes []enum `json:"threatTypes"`
}

// searchURLs speaks urls.search of Safe Browsing, version 5, in JSON or as a protocol buffer.
func (s *Server) searchURLs(w http.ResponseWriter, r *http.Request) *failure {
	query, f := googleQuery(r, "urls")
	if f != nil {
		return f
	}
	format := responseFormat(query)
	if !query.Has("alt") && strings.Contains(r.Header.Get("Accept"), "protobuf") {
		format = "proto"
	}
	switch n := len(query["urls"]); {
	case n == 0 || n > maxSearchURLs:
		return failf(http.StatusBadRequest, "give from 1 to %d urls parameters, not %d", maxSearchURLs, n)
	case format != "json" && format != "proto":
		return failf(http.StatusBadRequest, "only alt=json and alt=proto are served")
	}
	results, f := s.judge(r.Context(), query["urls"])
	if f != nil {
		return f
	}
	var threats []threatURL
	for _, result := range results {
		if result.Verdict == detect.Block {
			threats = append(threats, threatURL{result.URL, []enum{s.threatTypeOf(result.Result, nil)}})
		}
	}
	reportUnjudged(w, results)
	if format == "proto" {
		w.Header().Set("Content-Type", "application/x-protobuf")
		w.Header()["X-Content-Type-Options"] = noSniff
		_, _ = w.Write(encodeThreats(threats)) // fails only if the client has gone
		return nil
	}
	return writeJSON(w, struct {
		Threats       []threatURL `json:"threats,omitempty"`
		CacheDuration string      `json:"cacheDuration"`
	}{threats, cacheDuration})
}

// encodeThreats returns a SearchUrlsResponse. Its field 1 holds the threats, each with a URL (1) and packed types (2),
// and its field 2 the cache's Duration, whose field 1 is seconds.
func encodeThreats(threats []threatURL) (response []byte) {
	appendField := func(message []byte, number protowire.Number, value []byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), value)
	}
	for _, threat := range threats {
		var types []byte
		for _, name := range threat.ThreatTypes {
			types = protowire.AppendVarint(types, uint64(slices.Index(threatTypes, name)))
		}
		url := []byte(strings.ToValidUTF8(threat.URL, "\ufffd"))
		response = appendField(response, 1, appendField(appendField(nil, 1, url), 2, types))
	}
	duration := protowire.AppendVarint(protowire.AppendTag(nil, 1, protowire.VarintType), uint64(cacheTime/time.Second))
	return appendField(response, 2, duration)
}
