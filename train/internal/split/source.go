package split

import "cmp"

// Source says how the records of one file count in the web preset.
type Source struct {
	// File is the Source of the records.
	File string `json:"file"`
	// Kind is the kind of traffic or of attack. Strictness is how many times over a
	// benign kind's false blocks count.
	Kind       string  `json:"kind,omitempty"`
	Strictness float64 `json:"strictness,omitempty"`
	// Publisher is shared by files that must not vouch for each other's sites.
	Publisher string `json:"publisher,omitempty"`
	// Weight multiplies the rows' share of the training.
	Weight float64 `json:"weight,omitempty"`
	// TrainOnly keeps the rows out of every figure. HeldOut makes them the test rows.
	TrainOnly bool `json:"train_only,omitempty"`
	HeldOut   bool `json:"held_out,omitempty"`
}

// OtherKind is the kind of the files that were given none.
const OtherKind = "other"

// Sources finds the source of each file, with its defaults filled in.
type Sources map[string]*Source

// NewSources indexes a list. It may lack files.
func NewSources(list []Source) Sources {
	sources := Sources{}
	for _, s := range list {
		sources.add(s)
	}
	return sources
}

func (sources Sources) add(s Source) *Source {
	s.Kind, s.Publisher = cmp.Or(s.Kind, OtherKind), cmp.Or(s.Publisher, s.File)
	s.Strictness, s.Weight = cmp.Or(s.Strictness, 1), cmp.Or(s.Weight, 1)
	sources[s.File] = &s
	return &s
}

// Of returns a file's source. It is not safe for concurrent use.
func (sources Sources) Of(file string) *Source {
	if s := sources[file]; s != nil {
		return s
	}
	return sources.add(Source{File: file})
}
