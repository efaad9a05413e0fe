package serve

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/export/detect"
)

const (
	// maxBatch is the most URLs in one POST /v1/check.
	maxBatch = 10_000
	// batchStep is how many URLs are judged before looking whether the client is still there.
	batchStep = 256
)

func (s *Server) checkOne(w http.ResponseWriter, r *http.Request) *failure {
	query, explain, f := cutExplain(r.URL.RawQuery)
	if f != nil {
		return f
	}
	text, f := urlParameter(query)
	if f != nil {
		return f
	}
	result := s.decide(s.detector.Check(text))
	send(w, http.StatusOK, append(s.appendAnswer(make([]byte, 0, len(text)+128), result, explain), '\n'))
	return nil
}

// urlParameter returns the value of "url", which must be the only parameter: any
// other is most likely the rest of a URL that was sent without escaping.
func urlParameter(query string) (string, *failure) {
	escaped, found := strings.CutPrefix(query, "url=")
	if !found || escaped == "" || strings.Contains(escaped, "&") {
		return "", failf(http.StatusBadRequest, "the query must be url= and one percent-encoded URL, with each ampersand as %%26")
	}
	text, err := url.QueryUnescape(escaped)
	if err != nil {
		return "", failf(http.StatusBadRequest, "the url parameter has an %v: write %% as %%25", err)
	}
	return text, nil
}

func (s *Server) checkBatch(w http.ResponseWriter, r *http.Request) *failure {
	const shape = `{"urls": ["http://example.com/"]}`
	var request struct {
		URLs    boundedList[string] `json:"urls"`
		Explain bool                `json:"explain"`
	}
	request.URLs.limit = maxBatch
	if f := readJSON(w, r, &request, shape); f != nil {
		return f
	}
	if !request.URLs.present {
		return failf(http.StatusBadRequest, "the body has no urls: send %s", shape)
	}
	_, explain, f := cutExplain(r.URL.RawQuery)
	if f != nil {
		return f
	}
	if explain = explain || request.Explain; explain && len(request.URLs.items) > maxExplained {
		return failf(http.StatusRequestEntityTooLarge, "at most %d URLs are explained at once: split the request", maxExplained)
	}
	results, f := s.judge(r.Context(), request.URLs.items)
	if f != nil {
		return f
	}
	body := []byte(`{"results":[`)
	for i, result := range results {
		if i > 0 {
			body = append(body, ',')
		}
		if explain && r.Context().Err() != nil {
			return failf(http.StatusRequestTimeout, "the request was given up after %d URLs", i)
		}
		body = s.appendAnswer(body, result, explain)
	}
	send(w, http.StatusOK, append(body, "]}\n"...))
	return nil
}

// judge returns one decision for each URL, in order.
func (s *Server) judge(ctx context.Context, urls []string) ([]decision, *failure) {
	decisions := make([]decision, 0, len(urls))
	var results []detect.Result
	for step := range slices.Chunk(urls, batchStep) {
		if len(decisions) > 0 && ctx.Err() != nil {
			return nil, failf(http.StatusRequestTimeout, "the request was given up after %d URLs", len(decisions))
		}
		results = s.detector.CheckBatch(results[:0], step)
		for _, result := range results {
			decisions = append(decisions, s.decide(result))
		}
	}
	return decisions, nil
}

// decide counts a verdict as it is, also in a dry run, and returns what to answer.
func (s *Server) decide(result detect.Result) decision {
	s.metrics.countVerdict(result)
	return s.config.decide(result)
}
