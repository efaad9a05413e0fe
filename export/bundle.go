package export

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/ngram"
	"github.com/deepbf/deepbf/dataset/outfile"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/sketch"
	"github.com/deepbf/deepbf/model"
)

// The sections that every bundle has; see also addedSections. A reader skips
// those it does not know.
const (
	sectionManifest  = "manifest"
	sectionWeights   = "weights"
	sectionNGrams    = "ngrams"
	sectionMalicious = "malicious"
	sectionBenign    = "benign"
	sectionPopular   = "popular"
	sectionCleared   = "cleared"
	sectionBlock     = "block"
	sectionAllow     = "allow"
	sectionSites     = "sites"
	sectionUnseen    = "unseen"
	sectionSeen      = "seen"
)

// Bundle is a trained model with its pre-trained filters and lists. It never
// changes, and is safe for concurrent use.
type Bundle struct {
	file       []byte
	manifest   Manifest
	classifier *Classifier
	categories []Category
	text       Text
	pair       pair
	seen       seenRecord
	// block, allow and rules are the lists' sections.
	block, allow, rules []byte
}

// Open reads and checks the bundle in a file.
func Open(path string) (*Bundle, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s: %w, but a directory", path, ErrNotBundle)
	}
	bundle, err := read(f, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return bundle, nil
}

// read refuses another kind of file by its first bytes, however long it is.
// The buffer is sized by the file's length on disk, never by its header.
func read(r io.Reader, length int64) (*Bundle, error) {
	var file bytes.Buffer
	if _, err := io.CopyN(&file, r, int64(headerSize)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	size, err := checkHeader(file.Bytes())
	if err != nil {
		return nil, err
	}
	limit := int64(min(size, math.MaxInt64))
	file.Grow(int(min(length, limit)) + bytes.MinRead)
	if _, err := file.ReadFrom(io.LimitReader(r, limit)); err != nil {
		return nil, err
	}
	return Decode(file.Bytes())
}

// Decode checks the bytes of a bundle file and returns the bundle. It keeps
// file, which must not change afterwards.
func Decode(file []byte) (*Bundle, error) {
	sections, err := decodeContainer(file)
	if err != nil {
		return nil, err
	}
	b := &Bundle{file: file}
	var grams *ngram.Model
	filterIn := func(dst *filter.Filter) func([]byte) error {
		return func(data []byte) (err error) { *dst, err = decodeFilter(data); return err }
	}
	setIn := func(dst *sketch.Set) func([]byte) error {
		return func(data []byte) (err error) { *dst, err = sketch.Decode(data); return err }
	}
	for _, part := range []struct {
		name   string
		decode func(data []byte) error
	}{
		{sectionManifest, b.decodeManifest},
		{sectionNGrams, func(data []byte) (err error) {
			if len(data) > 0 {
				grams, err = ngram.Unmarshal(data)
			}
			return err
		}},
		{sectionWeights, func(data []byte) error { return b.decodeWeights(data, grams) }},
		{sectionMalicious, filterIn(&b.pair.malicious)},
		{sectionBenign, filterIn(&b.pair.benign)},
		{sectionPopular, setIn(&b.pair.popular)},
		{sectionCleared, setIn(&b.pair.cleared)},
		{sectionSites, func(data []byte) (err error) { b.seen.sites, err = sketch.DecodeLater(data); return err }},
		{sectionUnseen, setIn(&b.seen.unseen)},
		{sectionSeen, setIn(&b.seen.seen)},
		{sectionBlock, func(data []byte) error { b.block = data; return checkEntries(data, b.Rules()) }},
		{sectionAllow, func(data []byte) error { b.allow = data; return checkEntries(data, b.Rules()) }},
	} {
		data, found := sections[part.name]
		if !found {
			return nil, fmt.Errorf("the bundle has no section %q", part.name)
		}
		if err := part.decode(data); err != nil {
			return nil, fmt.Errorf("section %q of the bundle: %w", part.name, err)
		}
		if part.name == sectionManifest {
			if err := b.decodeAdded(sections, versionOf(file)); err != nil {
				return nil, err
			}
		}
	}
	return b, nil
}

func (b *Bundle) decodeManifest(data []byte) error {
	if err := json.Unmarshal(data, &b.manifest); err != nil {
		return err
	}
	if rate := b.manifest.Filters.Rate; rate <= 0 || rate >= 1 {
		return fmt.Errorf("the filters' rate %v is not between 0 and 1", rate)
	}
	return b.manifest.validate()
}

func (b *Bundle) decodeWeights(data []byte, grams *ngram.Model) error {
	m := &b.manifest
	network, err := decodeNetwork(m, m.Architecture, data)
	if err != nil {
		return err
	}
	b.classifier, err = NewTextClassifier(m.Features, m.Scaler, network, grams, b.text)
	if err == nil && len(b.categories) > 0 {
		b.classifier, err = b.classifier.WithCategories(b.categories)
	}
	if err == nil && !slices.Equal(b.classifier.CategoryNames(), m.Categories) {
		err = errors.New("the manifest names other categories than the bundle has")
	}
	return err
}

func decodeNetwork(m *Manifest, architecture model.Architecture, data []byte) (*model.Network, error) {
	if len(data)%4 != 0 {
		return nil, errors.New("the last weight is incomplete")
	}
	weights := make([]float32, len(data)/4)
	for i := range weights {
		weights[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		if w := float64(weights[i]); math.IsNaN(w) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("weight %d is not finite", i+1)
		}
	}
	return model.NewNetwork(architecture, model.Side(m.Features.Cells()), weights)
}

// decodeFilter accepts only the layouts that may be read from many goroutines,
// over hashes that keep the promised rate.
func decodeFilter(data []byte) (filter.Filter, error) {
	f, err := filter.Read(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if info := f.Info(); (info.Kind != filter.Tuned || info.Hash != filter.XXH3) && (info.Kind != filter.Paper || info.Hash != filter.Murmur2) {
		return nil, fmt.Errorf("a %s filter over %s has no place in a bundle", info.Kind, info.Hash)
	}
	return f, nil
}

func encodeWeights(weights []float32) []byte {
	data := make([]byte, 0, 4*len(weights))
	for _, weight := range weights {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(weight))
	}
	return data
}

// Save writes the bundle to a file, which appears whole or not at all.
func (b *Bundle) Save(path string) error { return outfile.Write(path, b.file) }

// WriteTo writes the bytes of the bundle's file.
func (b *Bundle) WriteTo(w io.Writer) (int64, error) {
	n, err := w.Write(b.file)
	return int64(n), err
}

// Size returns the length of the bundle's file in bytes.
func (b *Bundle) Size() int { return len(b.file) }

// Digest returns the SHA-256 of the bundle's file, in hexadecimal.
func (b *Bundle) Digest() string {
	sum := sha256.Sum256(b.file)
	return hex.EncodeToString(sum[:])
}

// Manifest returns the bundle's description. Its slices are shared: read only.
func (b *Bundle) Manifest() Manifest { return b.manifest }

// Classifier returns the model.
func (b *Bundle) Classifier() *Classifier { return b.classifier }

// Rules returns the version of the keys and sites that the model, the pair and
// the record of the data were made with.
func (b *Bundle) Rules() canon.Rules { return b.manifest.Features.Rules() }

// Lists returns the entries that the bundle was built with, under the keys that
// canon.Key gives them.
func (b *Bundle) Lists() (block, allow []Entry) {
	return b.withCurrentKeys(decodeEntries(b.block)), b.withCurrentKeys(decodeEntries(b.allow))
}
