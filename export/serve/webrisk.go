package serve

import (
	"net/http"
	"time"

	"github.com/deepbf/deepbf/export/detect"
)

const webRiskPath = "/v1/uris:search"

// searchURIs speaks uris.search of Web Risk, version 1.
func (s *Server) searchURIs(w http.ResponseWriter, r *http.Request) *failure {
	query, f := googleQuery(r, "uri", "threattypes")
	switch {
	case f != nil:
		return f
	case len(query["uri"]) != 1:
		return failf(http.StatusBadRequest, "give one uri parameter")
	case responseFormat(query) != "json":
		return failf(http.StatusBadRequest, "only alt=json is served")
	}
	var requested []enum
	for _, value := range query["threattypes"] {
		requested = append(requested, enum(value))
	}
	if requested, f = named(requested, webRiskThreatTypes); f != nil {
		return f
	}
	type threat struct {
		ThreatTypes []enum    `json:"threatTypes"`
		ExpireTime  time.Time `json:"expireTime"`
	}
	var response struct {
		Threat *threat `json:"threat,omitempty"`
	}
	switch result := s.decide(s.detector.Check(query.Get("uri"))); result.Verdict {
	case detect.Error:
		return failf(http.StatusBadRequest, "%s", result.Error)
	case detect.Block:
		response.Threat = &threat{[]enum{s.threatTypeOf(result.Result, requested)}, time.Now().UTC().Add(cacheTime).Truncate(time.Second)}
	}
	return writeJSON(w, response)
}
