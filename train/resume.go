package train

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

// continued returns the settings with which a stored run goes on when s is asked
// for. Only the number of generations may differ. A setting that both leave at its
// default is no difference, though the defaults of their revisions may be.
func (s Settings) continued(stored Settings) (Settings, error) {
	then, err := recordedPreset(stored.Preset, stored.Revision)
	if err != nil {
		return s, err
	}
	now := then
	if s.Preset == stored.Preset {
		now, _ = findPreset(s.Preset, s.Revision) // which exists, as then does
	}
	// Other columns give another side, and that is a matter of the data.
	s.Search.Side = stored.Search.Side
	if s.Search.Generations != now.defaults.Search.Generations {
		stored.Search.Generations = s.Search.Generations
	} else if stored.Search.Generations != s.Search.Generations {
		stored.Search.Generations = then.defaults.Search.Generations
	}
	s.Search.Generations = stored.Search.Generations

	before, after, oldDefaults, newDefaults := stored.fields(), s.fields(), then.defaults.fields(), now.defaults.fields()
	all := maps.Clone(before)
	maps.Copy(all, after)
	var changes []string
	for _, path := range slices.Sorted(maps.Keys(all)) {
		if before[path] != after[path] && (before[path] != oldDefaults[path] || after[path] != newDefaults[path]) {
			name := path[strings.LastIndexByte(path, '.')+1:]
			changes = append(changes, fmt.Sprintf("%s was %s, now %s", name, cmp.Or(before[path], "unset"), cmp.Or(after[path], "unset")))
		}
	}
	if len(changes) > 0 {
		return s, fmt.Errorf("it was started with different settings (%s)", strings.Join(changes, "; "))
	}
	return stored, nil
}

// fields returns each setting's JSON text by its path, such as ".search.seed".
func (s Settings) fields() map[string]string {
	fields := map[string]string{}
	var add func(path string, value json.RawMessage)
	add = func(path string, value json.RawMessage) {
		var members map[string]json.RawMessage
		if json.Unmarshal(value, &members) != nil {
			fields[path] = string(value)
		}
		for name, member := range members {
			add(path+"."+name, member)
		}
	}
	text, _ := json.Marshal(s) // only NaN fails, and then differs from any stored run
	add("", text)
	return fields
}

// resume returns the start record and the rows with which the run in dir goes on,
// or why this call is not that run. The rows are nil where they are those just split.
func (p *pipeline) resume(dir store.Dir, asked, stored startRecord) (startRecord, *splitRows, error) {
	settings, err := asked.Settings.continued(stored.Settings)
	if err != nil {
		return asked, nil, err
	}
	var c *splitRows
	if asked.RecordsSHA256 != stored.RecordsSHA256 {
		if c, err = p.storedRows(dir, asked, stored); err != nil {
			return asked, nil, err
		}
	}
	var history search.Record
	if search.Read(dir, &history) == nil && history.History != nil && settings.Search.Generations < len(history.History.Generations) {
		return asked, nil, fmt.Errorf("it has finished %d generations, more than the %d asked for", len(history.History.Generations), settings.Search.Generations)
	}
	stored.Settings, stored.Command = settings, asked.Command
	return stored, c, nil
}

// storedRows returns the rows of a run that an earlier release or revision read
// and split in its own way, if it did so from the same input.
func (p *pipeline) storedRows(dir store.Dir, asked, stored startRecord) (*splitRows, error) {
	different := fmt.Errorf("it was started with different data (%s; now %s)", describeFiles(stored.Files), describeFiles(asked.Files))
	earlier := stored.Versions != asked.Versions || stored.Settings.Revision != asked.Settings.Revision
	if !earlier || stored.Given != asked.Given || !slices.Equal(digests(stored.Files), digests(asked.Files)) {
		return nil, different
	}
	if rows, err := p.split(stored.Settings, stored.Versions); err == nil && rows.digest == stored.RecordsSHA256 {
		return rows, nil
	}
	c, err := split.Read(dir.Path(store.RecordsFile), stored.RecordsSHA256, stored.Versions)
	if err != nil {
		return nil, fmt.Errorf("its own %s is missing or damaged, and this release reads the data otherwise", store.RecordsFile)
	}
	// The same files may have been given other labels. Without files, only the rows can vouch.
	share := 0.9
	if len(stored.Files) == 0 {
		share = 1
	}
	if !c.CameFrom(p.Data, p.URLs, p.Popular, share, stored.Settings.samples()) {
		return nil, different
	}
	return &splitRows{Dealt: split.Dealt{Corpus: c}}, nil
}

func digests(files []dataset.File) (all []string) {
	for _, file := range files {
		all = append(all, file.SHA256)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func describeFiles(files []dataset.File) string {
	const shown = 3
	var names []string
	for _, file := range files[:min(len(files), shown)] {
		names = append(names, fmt.Sprintf("%q with SHA-256 %.8s", file.Name, file.SHA256))
	}
	if len(files) > shown {
		names = append(names, fmt.Sprintf("%d more files", len(files)-shown))
	}
	return strings.Join(names, ", ")
}
