package serve

import (
	"net/http"
	"time"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// listHealth is what tells one replica's copy of a list from another's.
type listHealth struct {
	export.ListInfo
	// Age is the time since the file, as it was loaded, last changed.
	Age int64 `json:"age_seconds"`
}

func listsOf(detector *detect.Detector) []listHealth {
	lists := []listHealth{}
	for _, info := range detector.Lists().Info() {
		lists = append(lists, listHealth{info, int64(time.Since(info.Modified) / time.Second)})
	}
	return lists
}

func (s *Server) health(w http.ResponseWriter, _ *http.Request) *failure {
	return writeJSON(w, struct {
		Status string       `json:"status"`
		Bundle string       `json:"bundle"`
		DryRun bool         `json:"dry_run,omitempty"`
		Lists  []listHealth `json:"lists,omitempty"`
	}{"ok", s.detector.Bundle().Digest(), s.config.DryRun, listsOf(s.detector)})
}
