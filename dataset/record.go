package dataset

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"strings"

	"github.com/zeebo/xxh3"
)

// The categories that name no kind of attack.
const (
	categoryBenign     = "benign"
	categoryMalicious  = "malicious"
	categoryUnlabelled = "unlabelled"
)

// Record is one labelled URL or table row.
type Record struct {
	// Key is the URL's canonical key, or "" for a table row without a URL.
	Key string
	// Values follows Data.Columns, and is nil for URL lists. A missing cell is 0;
	// an infinite one stays infinite, for the scaler to bound.
	Values    []float32
	Malicious bool
	// Date is when the URL was first seen, if its file says so.
	Date Date
	// Category is "benign", a kind of attack such as "phishing", or "malicious".
	Category string
	// Source is the Name of the File that the record came from.
	Source string
}

// FilterKey returns what stands for the record in a filter: its Key or, for a
// row without a URL, a digest of its values that no URL's key can equal.
func (r Record) FilterKey() string {
	if r.Key != "" {
		return r.Key
	}
	digest := digestValues(r.Values).Bytes()
	return "#" + hex.EncodeToString(digest[:])
}

func digestValues(values []float32) xxh3.Uint128 {
	encoded := make([]byte, 0, 512)
	for _, value := range values {
		if value == 0 || math.IsNaN(float64(value)) {
			value = 0 // -0 and NaN reach the network as 0
		}
		encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(value))
	}
	return xxh3.Hash128(encoded)
}

// Data is the content of all sources of one Load.
type Data struct {
	// Columns names the Values, and is nil for URL lists. Lexical columns come
	// first, in their published order and spelling.
	Columns []string
	// Missing counts, for each column, the cells that were empty, NaN or "?".
	Missing []int
	// Records are in input order, duplicates included.
	Records []Record
	// Extra holds the labelled URLs that come with a published table. They fill
	// the filters and take no part in training.
	Extra []Record
	Files []File
	// Notices tell the user what was assumed or looks wrong.
	Notices []string
}

// SafeCell returns text in a form that a spreadsheet never runs as a formula,
// by putting an apostrophe before it where needed.
func SafeCell(text string) string {
	if text == "" {
		return text
	}
	visible := strings.TrimLeft(text, " \t\r\n\u00a0\ufeff")
	if strings.IndexAny(text, "\t\r\n") == 0 || strings.IndexAny(visible, "=+-@＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}
