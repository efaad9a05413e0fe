package web

import (
	_ "embed"
	"strings"
)

//go:embed phrases.txt
var phrasesFile string

// phrases holds the templates of generated URLs, by name.
var phrases = func() map[string][]string {
	all, name := map[string][]string{}, ""
	for line := range strings.Lines(phrasesFile) {
		if heading, found := strings.CutPrefix(line, "["); found {
			name, _, _ = strings.Cut(heading, "]")
		} else if !strings.HasPrefix(line, "#") {
			all[name] = append(all[name], strings.Fields(line)...)
		}
	}
	return all
}()
