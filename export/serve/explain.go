package serve

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// maxExplained is the most URLs in a batch that asks for reasons, each of which costs tens of scores.
const maxExplained = 500

// cutExplain takes the parameter "explain" out of a query. Without a value it means true.
func cutExplain(query string) (rest string, explain bool, f *failure) {
	if !strings.Contains(query, "explain") {
		return query, false, nil
	}
	pairs := strings.Split(query, "&")
	i := slices.IndexFunc(pairs, func(pair string) bool { return pair == "explain" || strings.HasPrefix(pair, "explain=") })
	if i < 0 {
		return query, false, nil
	}
	_, value, _ := strings.Cut(pairs[i], "=")
	explain, err := strconv.ParseBool(cmp.Or(value, "true"))
	if err != nil {
		return "", false, failf(http.StatusBadRequest, "explain must be true or false")
	}
	return strings.Join(slices.Delete(pairs, i, i+1), "&"), explain, nil
}

// appendAnswer appends a decision as /v1/check gives it.
func (s *Server) appendAnswer(dst []byte, d decision, explain bool) []byte {
	if !explain {
		return markDryRun(d.AppendJSON(dst), d.waived)
	}
	explanation := s.detector.Explain(d.unwaived(), false)
	explanation.Verdict = d.Verdict
	return markDryRun(explanation.AppendJSON(dst), d.waived)
}
