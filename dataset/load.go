package dataset

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// Source is a file, folder or archive to load. The Path "-" is standard input.
type Source struct {
	Path  string
	Label Label
}

// Options steers Load.
type Options struct {
	// Set picks from ISCX-URL-2016: "all", "spam", "defacement", "malware" or
	// "phishing". Of other data, it keeps the benign records and that category.
	// The zero value is "all".
	Set string
	// BenignLabel is the label that means benign, where labels are numbers or
	// unknown words. The zero value reads 0 as benign and refuses unknown words.
	BenignLabel string
	// KeepLabels makes a malicious label that is an unknown word, or one of several
	// numbers, the Category of its records, in place of "malicious".
	KeepLabels bool
	// AllowOneClass accepts data that is all benign or all malicious.
	AllowOneClass bool
	// AllowUnlabelled accepts a file without labels, for a look at it. Its records
	// have the Category "unlabelled" and are not Malicious.
	AllowUnlabelled bool
	// Column names the column of a table, or the field of JSON objects, that holds
	// the URLs. The zero value leaves the choice to the reader.
	Column string
}

// Load reads labelled URL lists, or labelled tables with the same columns. Rows
// that cannot be used are counted in Data.Files. A file with no usable row, and
// anything that could be read in two ways, is an error.
func Load(ctx context.Context, sources []Source, opts Options) (*Data, error) {
	if len(sources) == 0 {
		return nil, mendedBy("Label", "no data: give a file or folder")
	}
	set, err := parseSet(opts.Set)
	if err != nil {
		return nil, err
	}
	data := &Data{}
	var sheets []*sheet
	for i, source := range sources {
		if source.Path == "-" && slices.ContainsFunc(sources[:i], func(s Source) bool { return s.Path == "-" }) {
			return nil, errors.New("standard input is given twice, and can be read only once")
		}
		loaded, err := data.loadSource(ctx, source, set, opts)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, loaded...)
	}
	if err := keepSet(sheets, set); err != nil {
		return nil, err
	}
	if err := data.join(sheets); err != nil {
		return nil, err
	}
	first := data.Records[0].Malicious
	if !opts.AllowOneClass && !slices.ContainsFunc(data.Records, func(r Record) bool { return r.Malicious != first }) {
		return nil, mendedBy("Label", "the data has only one class: all %d records are %s; add some that are %s", len(data.Records), className(first), className(!first))
	}
	return data, nil
}

func (d *Data) loadSource(ctx context.Context, source Source, set string, opts Options) ([]*sheet, error) {
	listing, err := input.List(ctx, source.Path, false)
	if err != nil {
		return nil, err
	}
	defer listing.Close()
	var jobs []job
	if source.Label == Unlabelled {
		var notices []string
		if jobs, notices, err = planISCX(listing.Members, set); err != nil {
			return nil, fmt.Errorf("%s: %w", input.Printable(source.Path), err)
		}
		d.Notices = append(d.Notices, notices...)
	}
	if jobs == nil {
		for _, member := range listing.Members {
			j := job{member: member, folder: categoryOfFolders(member.Name, source.Path)}
			if source.Label != Unlabelled {
				j.given = className(source.Label == Malicious)
			}
			jobs = append(jobs, j)
		}
	}
	return loadSheets(ctx, jobs, opts)
}

// loadSheets reads files on every core. Its error is that of the first bad file.
func loadSheets(ctx context.Context, jobs []job, opts Options) ([]*sheet, error) {
	sheets, errs := make([]*sheet, len(jobs)), make([]error, len(jobs))
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(jobs) && !failed.Load(); i++ {
		group.Go(func() error {
			defer func() {
				if cause := recover(); cause != nil {
					errs[i] = fmt.Errorf("internal error: %v", cause)
				}
				failed.CompareAndSwap(false, errs[i] != nil)
			}()
			sheets[i], errs[i] = loadSheet(ctx, jobs[i], opts)
			return nil
		})
	}
	_ = group.Wait() // errs holds the errors, in order
	for i, err := range errs {
		if err != nil {
			return nil, fmt.Errorf("%s: %w", jobs[i].member.Path, err)
		}
	}
	return sheets, nil
}
