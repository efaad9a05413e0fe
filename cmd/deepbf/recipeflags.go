package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/train"
)

// recipeFlags are the flags with which train follows a recipe.
type recipeFlags struct {
	path, root string
	holdOut    []string
	*recipe
}

func (f *recipeFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.path, "recipe", "", "JSON `FILE` with the sources, kinds and weights of a web bundle; DATA, --benign and --malicious add to it")
	flags.StringVar(&f.root, "recipe-data", "", "`FOLDER` that the recipe's paths start in (default: the recipe's own)")
	flags.StringSliceVar(&f.holdOut, "hold-out", nil, "`PUBLISHERS` of the recipe to test on, and not to train on")
}

// open reads the recipe, and gives its flags to the settings that the user left alone.
func (f *recipeFlags) open(flags *pflag.FlagSet) (err error) {
	if f.path == "" {
		if f.root != "" || len(f.holdOut) > 0 {
			return errors.New("--recipe-data and --hold-out need --recipe")
		}
		return nil
	}
	if f.recipe, err = readRecipe(f.path); err != nil {
		return err
	}
	for _, publisher := range f.holdOut {
		if !slices.ContainsFunc(f.Sources, func(s recipeSource) bool { return s.publisher() == publisher }) {
			return fmt.Errorf("--hold-out: %s has no publisher %q", f.path, publisher)
		}
	}
	settings, values := pflag.NewFlagSet("", pflag.ContinueOnError), map[string]json.RawMessage{"preset": []byte(`"web"`)}
	bindSettings(settings, new(train.Settings))
	maps.Copy(values, f.Flags)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if settings.Lookup(name) == nil {
			return fmt.Errorf("%s: %q is no setting of deepbf train", f.path, name)
		}
		var value string
		if json.Unmarshal(values[name], &value) != nil {
			value = string(values[name])
		}
		if !flags.Changed(name) {
			if err := flags.Set(name, value); err != nil {
				return fmt.Errorf("%s: %w", f.path, err)
			}
		}
	}
	return nil
}

// find returns the files that a path of the recipe names, which may be a pattern.
func (f *recipeFlags) find(path string) ([]string, error) {
	root, pattern := cmp.Or(f.root, filepath.Dir(f.path)), filepath.FromSlash(path)
	if filepath.IsAbs(pattern) {
		root, pattern = filepath.Split(pattern)
	}
	root, pattern = filepath.Split(filepath.Join(root, pattern))
	if _, err := os.Stat(root + pattern); err == nil {
		return []string{root + pattern}, nil
	}
	files, _ := fs.Glob(os.DirFS(cmp.Or(root, ".")), pattern) // a bad pattern matches nothing
	for i, name := range files {
		files[i] = root + name
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: there is no %s; --recipe-data names the folder that its paths start in", f.path, root+pattern)
	}
	return files, nil
}

// load reads the recipe's lists, side by side, and puts them before what cfg has.
func (f *recipeFlags) load(cmd *cobra.Command, cfg *train.Config) error {
	var popular []string
	for _, list := range f.Popular {
		files, err := f.find(list.Path)
		if err != nil {
			return err
		}
		keys, err := readKeys(cmd, files)
		if err != nil {
			return err
		}
		popular = append(popular, keys[:min(cmp.Or(list.Rows, len(keys)), len(keys))]...)
	}
	cfg.Popular = append(popular, cfg.Popular...)

	parts := make([]*dataset.Data, len(f.Sources))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, source := range f.Sources {
		group.Go(func() (err error) { parts[i], err = f.loadSource(cmd, source, cfg.Settings.Categories); return err })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, source := range f.Sources {
		for _, file := range parts[i].Files {
			cfg.Sources = append(cfg.Sources, train.Source{
				File: file.Name, Kind: source.Kind, Strictness: f.Kinds[source.Kind].Strictness, Publisher: source.publisher(),
				Weight: source.Weight, TrainOnly: source.TrainOnly, HeldOut: slices.Contains(f.holdOut, source.publisher()),
			})
		}
	}
	own, err := joinLists(parts)
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	describeData(cmd, own)
	if cfg.Data != nil {
		own, err = joinLists([]*dataset.Data{own, cfg.Data})
	}
	cfg.Data = own
	return err
}

func (f *recipeFlags) loadSource(cmd *cobra.Command, source recipeSource, keepLabels bool) (*dataset.Data, error) {
	files, err := f.find(source.Path)
	if err != nil {
		return nil, err
	}
	label := map[string]dataset.Label{"": dataset.Unlabelled, "benign": dataset.Benign, "malicious": dataset.Malicious}[source.Label]
	var sources []dataset.Source
	for _, path := range files {
		sources = append(sources, dataset.Source{Path: path, Label: label})
	}
	data, err := dataset.Load(cmd.Context(), sources, dataset.Options{AllowOneClass: true, KeepLabels: keepLabels})
	if err != nil {
		return nil, err
	}
	for i, r := range data.Records {
		if source.HostsOnly && r.Key != "" {
			data.Records[i].Key = canon.Host(r.Key) + "/"
		}
	}
	return data, nil
}

// joinLists makes one list of URLs of several. Records know their file by its name.
func joinLists(parts []*dataset.Data) (*dataset.Data, error) {
	rows, named := 0, map[string]bool{}
	for _, part := range parts {
		rows += len(part.Records)
		for _, file := range part.Files {
			if named[file.Name] {
				return nil, fmt.Errorf("two of the files are named %q: give it once, or rename one", file.Name)
			}
			named[file.Name] = true
		}
	}
	all := &dataset.Data{Records: make([]dataset.Record, 0, rows)}
	for _, part := range parts {
		for _, r := range part.Records {
			r.Values = nil
			all.Records = append(all.Records, r)
		}
		all.Files, all.Notices = append(all.Files, part.Files...), append(all.Notices, part.Notices...)
	}
	return all, nil
}

func (f *recipeFlags) given() bool { return f.path != "" }
