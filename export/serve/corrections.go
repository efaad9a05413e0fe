package serve

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// A correction is an operator's verdict on a URL or a host, as JSON has it.
type correction struct {
	URL     string         `json:"url"`
	Verdict detect.Verdict `json:"verdict"`
}

// withToken lets only requests that carry the token through to next.
func (s *Server) withToken(next handler) handler {
	return func(w http.ResponseWriter, r *http.Request) *failure {
		if s.token == nil {
			return failf(http.StatusForbidden, "corrections are off: start the server with a token")
		}
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		// Comparing digests hides the token's length as well as its bytes.
		digest := sha256.Sum256([]byte(strings.TrimSpace(token)))
		if subtle.ConstantTimeCompare(digest[:], s.token[:]) != 1 || !strings.EqualFold(scheme, "Bearer") {
			w.Header().Set("WWW-Authenticate", `Bearer realm="deepbf"`)
			return failf(http.StatusUnauthorized, "corrections need the header Authorization: Bearer TOKEN")
		}
		return next(w, r)
	}
}

func (s *Server) listCorrections(w http.ResponseWriter, _ *http.Request) *failure {
	list := []correction{}
	for _, c := range s.detector.Corrections() {
		list = append(list, correction{c.Entry.String(), c.Verdict})
	}
	return writeJSON(w, map[string][]correction{"corrections": list})
}

func (s *Server) addCorrection(w http.ResponseWriter, r *http.Request) *failure {
	const shape = `{"url": "http://example.com/page", "verdict": "block"}`
	var request correction
	if f := readJSON(w, r, &request, shape); f != nil {
		return f
	}
	if request.Verdict != detect.Block && request.Verdict != detect.Allow {
		return failf(http.StatusBadRequest, "the verdict must be block or allow: send %s", shape)
	}
	entry, err := export.ParseEntry(request.URL)
	if err != nil {
		return failf(http.StatusBadRequest, "%v", err)
	}
	if f := s.correct(entry, request.Verdict); f != nil {
		return f
	}
	return writeJSON(w, correction{entry.String(), request.Verdict})
}

func (s *Server) removeCorrection(w http.ResponseWriter, r *http.Request) *failure {
	text, f := urlParameter(r)
	if f != nil {
		return f
	}
	entry, err := export.ParseEntry(text)
	if err != nil {
		return failf(http.StatusBadRequest, "%v", err)
	}
	if f := s.correct(entry, ""); f != nil {
		return f
	}
	return writeJSON(w, map[string]string{"removed": entry.String()})
}

func (s *Server) correct(entry export.Entry, verdict detect.Verdict) *failure {
	switch err := s.detector.Correct(detect.Correction{Entry: entry, Verdict: verdict}); {
	case errors.Is(err, detect.ErrNoCorrection):
		return failf(http.StatusNotFound, "there is no such correction: GET /v1/corrections lists them")
	case err != nil:
		s.errorLog.Printf("a correction was not made: %v", err)
		return failf(http.StatusInternalServerError, "the correction was not made: %v", err)
	}
	return nil
}
