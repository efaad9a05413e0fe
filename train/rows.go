package train

import (
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

// splitRows is a split with its records file, which is nil if that is where it came from.
type splitRows struct {
	split.Dealt
	records []byte
	digest  string
}

// split runs the first stage, as a run with these settings and versions does.
func (p *pipeline) split(s Settings, versions split.Versions) (*splitRows, error) {
	opts := split.Options{SplitOptions: s.splitOptions(), ByDate: s.SplitBy == splitByDate, Given: p.given}
	opts.ByFeatures = !p.preset.inputs.Spec(p.Data.Columns).NGrams
	opts.Traffic = p.traffic(s)
	if versions.FirstRelease() {
		opts.Version = 1
	}
	dealt, err := split.Split(p.Data, opts)
	if err != nil {
		return nil, err
	}
	rows := &splitRows{Dealt: dealt}
	rows.Versions, rows.URLs, rows.Popular = versions, p.URLs, p.Popular
	rows.records, rows.digest, err = rows.Encode()
	return rows, err
}

func (r *splitRows) save(dir store.Dir) error {
	if r.records == nil {
		return nil
	}
	if err := store.WriteFile(dir.Path(store.SplitFile), r.Table); err != nil {
		return err
	}
	return store.WriteFile(dir.Path(store.RecordsFile), r.records)
}
