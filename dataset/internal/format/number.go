package format

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// grouped matches a number whose commas could separate thousands, and
// groupedByDots one whose dots could.
var (
	grouped       = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedByDots = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
)

var numberSpelling = strings.NewReplacer("\u2212", "-", "∞", "Inf", "\u00a0", "", "\u202f", "")

// parseNumber reads a cell in a file whose decimal mark is '.' or ','. A missing
// value is NaN.
func parseNumber(text string, mark byte) (float32, bool) {
	if mark == ',' && strings.IndexByte(text, '.') >= 0 && groupedByDots.MatchString(text) {
		text = strings.ReplaceAll(text, ".", "")
	}
	if strings.IndexByte(text, ',') >= 0 {
		if mark != ',' && grouped.MatchString(text) {
			text = strings.ReplaceAll(text, ",", "")
		} else {
			text = strings.Replace(text, ",", ".", 1)
		}
	}
	if value, ok := parseFloat(text); ok {
		return value, true
	}
	switch strings.ToLower(text) {
	case "", "?", "-", "na", "n/a", "#n/a", "<na>", "null", "none", "-nan":
		return float32(math.NaN()), true
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	text = numberSpelling.Replace(width.Fold.String(text))
	// Accounting formats write -1 as "(1)" or "1-".
	if digits, ok := strings.CutSuffix(text, "-"); ok {
		text = "-" + digits
	} else if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		text = "-" + text[1:len(text)-1]
	}
	return parseFloat(text)
}

func parseFloat(text string) (float32, bool) {
	value, err := strconv.ParseFloat(text, 32)
	return float32(value), err == nil || errors.Is(err, strconv.ErrRange)
}

// Number reads a label that is a finite number.
func Number(text string) (float32, bool) {
	value, ok := parseNumber(text, '.')
	return value, ok && !math.IsNaN(float64(value)) && !math.IsInf(float64(value), 0)
}

// IsMissing reports whether a cell stands for no value.
func IsMissing(text string) bool {
	value, ok := parseNumber(text, '.')
	return ok && math.IsNaN(float64(value))
}

// markOf returns the decimal mark that a number proves, or 0 if it proves none.
func markOf(text string) byte {
	comma, dot := strings.LastIndexByte(text, ','), strings.LastIndexByte(text, '.')
	switch {
	case comma > dot && (dot >= 0 || !grouped.MatchString(text)):
		return ','
	case dot > comma && (comma >= 0 || !groupedByDots.MatchString(text)), strings.Count(text, ",") > 1:
		return '.'
	case strings.Count(text, ".") > 1:
		return ','
	}
	return 0
}
