package final

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/store"
)

const finalistVersion = 1

// finalistRecord is a file in the run's finalists folder.
type finalistRecord struct {
	Finalist
	// Origin is zero in the first release's files. They have only Inputs, a digest
	// of the validation grids.
	Origin fit.Origin `json:"origin,omitzero"`
	Inputs uint64     `json:"inputs,string,omitempty"`
}

func (s Stage) path(plan Plan) string {
	name := cmp.Or(plan.id, "fixed")
	if plan.member > 0 {
		name += fmt.Sprint("-", plan.member+1)
	}
	return filepath.Join(s.Dir.Path(store.FinalistsFolder), name+".json")
}

// saved returns the final training that an earlier call finished by the same
// recipe on the same rows, or nil. A damaged file only costs training it again.
func (s Stage) saved(plan Plan, rows fit.Origin) (*Finalist, error) {
	var record finalistRecord
	if err := store.Read(s.path(plan), finalistVersion, &record); errors.Is(err, store.ErrNewer) {
		return nil, err
	}
	same := record.Origin == rows.With(plan.recipe, plan.epochs)
	if s.FirstRelease && record.Origin == (fit.Origin{}) {
		same = record.Inputs == xxh3.Hash(store.AppendFloats(nil, s.Problem.Validation.Inputs))
	}
	if !same || record.KeptEpoch < 1 || record.KeptEpoch > len(record.Epochs) {
		return nil, nil
	}
	return &record.Finalist, nil
}

func (s Stage) save(plan Plan, rows fit.Origin, f *Finalist) error {
	if s.ReadOnly {
		return nil
	}
	if err := os.MkdirAll(s.Dir.Path(store.FinalistsFolder), 0o777); err != nil {
		return err
	}
	return store.Write(s.path(plan), finalistVersion, finalistRecord{Finalist: *f, Origin: rows.With(plan.recipe, plan.epochs)})
}
