package model

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var kindNames = []string{Conv: "conv", MaxPool: "maxpool", AvgPool: "avgpool", Dense: "dense"}

// maxText is far more than the text of the longest valid architecture.
const maxText = 1 << 14

// String returns the kind's name in an architecture's text.
func (k Kind) String() string {
	if k > Dense {
		return fmt.Sprintf("kind%d", uint8(k))
	}
	return kindNames[k]
}

// String returns the layer as ParseArchitecture reads it.
func (l Layer) String() string {
	var args []string
	if l.Kind != Dense {
		args = append(args, strconv.Itoa(l.Size))
	}
	if !l.pools() {
		args = append(args, strconv.Itoa(l.Units))
	}
	if l.Mean != 0 {
		args = append(args, fmt.Sprint("mean=", l.Mean))
	}
	if l.Deviation != 0 {
		args = append(args, fmt.Sprint("deviation=", l.Deviation))
	}
	return fmt.Sprintf("%s(%s)", l.Kind, strings.Join(args, ","))
}

// String returns the text from which ParseArchitecture makes an equal
// architecture.
func (a Architecture) String() string {
	var words []string
	for _, layer := range a.Layers {
		words = append(words, layer.String())
	}
	if a.BatchNorm {
		words = append(words, "batchnorm")
	}
	if a.CReLU {
		words = append(words, "crelu")
	}
	return strings.Join(words, " ")
}

// MarshalText implements encoding.TextMarshaler.
func (a Architecture) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Architecture) UnmarshalText(text []byte) error {
	parsed, err := ParseArchitecture(string(text))
	if err == nil {
		*a = parsed
	}
	return err
}

var wordPattern = regexp.MustCompile(`^([a-z]+)\s*(?:\(([^()]*)\))?[\s,]*`)

// ParseArchitecture reads a list of layers separated by spaces:
//
//	conv(SIZE,MAPS) maxpool(SIZE) avgpool(SIZE) dense(WIDTH)
//
// conv and dense may end in mean=M and deviation=D, as in
// dense(1000,mean=0.1,deviation=0.5). The words batchnorm and crelu, anywhere
// in the list, apply to the whole network. An empty text has no hidden layer.
func ParseArchitecture(text string) (Architecture, error) {
	if len(text) > maxText {
		return Architecture{}, fmt.Errorf("architecture: the text has %d bytes; the limit is %d", len(text), maxText)
	}
	var a Architecture
	for rest := strings.ToLower(strings.TrimSpace(text)); rest != ""; {
		word := wordPattern.FindStringSubmatch(rest)
		if word == nil {
			return Architecture{}, fmt.Errorf("architecture: cannot read %.40q; write layers as in \"conv(3,16) maxpool(2) dense(128)\"", rest)
		}
		switch name, args := word[1], word[2]; {
		case name == "batchnorm" && args == "":
			a.BatchNorm = true
		case name == "crelu" && args == "":
			a.CReLU = true
		default:
			layer, err := parseLayer(name, args)
			if err != nil {
				return Architecture{}, fmt.Errorf("architecture: layer %d, %.40q: %w", len(a.Layers)+1, strings.TrimSpace(word[0]), err)
			}
			a.Layers = append(a.Layers, layer)
		}
		rest = rest[len(word[0]):]
	}
	if err := a.validateLayers(); err != nil {
		return Architecture{}, fmt.Errorf("architecture: %w", err)
	}
	return a, nil
}

func parseLayer(name, text string) (Layer, error) {
	kind := slices.Index(kindNames, name)
	if kind < 0 {
		return Layer{}, errors.New("want conv(SIZE,MAPS), maxpool(SIZE), avgpool(SIZE), dense(WIDTH), batchnorm or crelu")
	}
	layer := Layer{Kind: Kind(kind)}
	numbers, usage := []*int{&layer.Size}, "SIZE"
	switch layer.Kind {
	case Conv:
		numbers, usage = []*int{&layer.Size, &layer.Units}, "SIZE,MAPS"
	case Dense:
		numbers, usage = []*int{&layer.Units}, "WIDTH"
	}
	malformed := fmt.Errorf("want %s(%s), in whole numbers", name, usage)
	args := strings.Split(text, ",")
	if len(args) < len(numbers) {
		return Layer{}, malformed
	}
	for i, number := range numbers {
		var err error
		if *number, err = strconv.Atoi(strings.TrimSpace(args[i])); err != nil {
			return Layer{}, malformed
		}
	}
	options := map[string]*float32{"mean": &layer.Mean, "deviation": &layer.Deviation}
	for _, arg := range args[len(numbers):] {
		key, value, named := strings.Cut(arg, "=")
		if !named || layer.pools() {
			return Layer{}, malformed
		}
		key = strings.TrimSpace(key)
		number, err := strconv.ParseFloat(strings.TrimSpace(value), 32)
		if options[key] == nil || err != nil {
			return Layer{}, errors.New("the options are mean=NUMBER and deviation=NUMBER, once each")
		}
		*options[key] = float32(number)
		delete(options, key)
	}
	return layer, nil
}
