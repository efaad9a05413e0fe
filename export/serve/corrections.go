package serve

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// A correction is an operator's verdict on a URL or a host, as JSON has it.
type correction struct {
	URL     string         `json:"url"`
	Verdict detect.Verdict `json:"verdict"`
	Note    string         `json:"note,omitempty"`
	// Date is that of the note. The server sets it.
	Date string `json:"date,omitempty"`
}

func correctionOf(c detect.Correction, note detect.Note) correction {
	shown := correction{URL: c.Entry.String(), Verdict: c.Verdict, Note: note.Text}
	if note.Text != "" {
		shown.Date = note.Date.Format(time.RFC3339)
	}
	return shown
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
	list, notes := []correction{}, s.detector.Notes()
	for _, c := range s.detector.Corrections() {
		list = append(list, correctionOf(c, notes[c]))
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
	made := detect.Correction{Entry: entry, Verdict: request.Verdict}
	if f := s.correct(made, request.Note); f != nil {
		return f
	}
	return writeJSON(w, correctionOf(made, detect.Note{Text: request.Note, Date: time.Now().UTC()}))
}

func (s *Server) removeCorrection(w http.ResponseWriter, r *http.Request) *failure {
	text, f := urlParameter(r.URL.RawQuery)
	if f != nil {
		return f
	}
	entry, err := export.ParseEntry(text)
	if err != nil {
		return failf(http.StatusBadRequest, "%v", err)
	}
	if f := s.correct(detect.Correction{Entry: entry}, ""); f != nil {
		return f
	}
	return writeJSON(w, map[string]string{"removed": entry.String()})
}

func (s *Server) correct(c detect.Correction, note string) *failure {
	switch err := s.detector.CorrectWithNote(note, c); {
	case errors.Is(err, detect.ErrNote):
		return failf(http.StatusBadRequest, "%v", err)
	case errors.Is(err, detect.ErrNoCorrection):
		return failf(http.StatusNotFound, "there is no such correction: GET /v1/corrections lists them")
	case err != nil:
		s.errorLog.Printf("a correction was not made: %v", err)
		return failf(http.StatusInternalServerError, "the correction was not made: %v", err)
	}
	return nil
}
