package model

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var kindNames = []string{Conv: "conv", MaxPool: "maxpool", AvgPool: "avgpool", Dense: "dense", Periodic: "periodic", Bins: "bins"}

// maxText is far more than the text of the longest valid network, and room for a
// full ensemble of the search's.
const maxText = 1 << 14

// String returns the kind's name in an architecture's text.
func (k Kind) String() string {
	if k > Bins {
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
		args = append(args, fmt.Sprint(l.deviationName(), "=", l.Deviation))
	}
	return fmt.Sprintf("%s(%s)", l.Kind, strings.Join(args, ","))
}

func (l Layer) deviationName() string {
	if l.Embeds() {
		return "scale"
	}
	return "deviation"
}

// String returns the text from which ParseArchitecture makes an equal
// architecture.
func (a Architecture) String() string {
	if len(a.Others) == 0 {
		return a.memberText()
	}
	var texts []string
	members := a.Members()
	for len(members) > 0 {
		text, count := members[0].memberText(), 1
		for count < len(members) && members[count].memberText() == text {
			count++
		}
		if members = members[count:]; count > 1 {
			text = fmt.Sprintf("%d* %s", count, text)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " | ")
}

func (a Architecture) memberText() string {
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

var (
	wordPattern  = regexp.MustCompile(`^([a-z]+)\s*(?:\(([^()]*)\))?[\s,]*`)
	countPattern = regexp.MustCompile(`^\s*([1-9][0-9]?)\s*\*`)
)

// ParseArchitecture reads a list of layers separated by spaces:
//
//	periodic(WAVES,MAPS) bins(WAVES,MAPS) conv(SIZE,MAPS) maxpool(SIZE) avgpool(SIZE) dense(WIDTH)
//
// conv and dense may end in mean=M and deviation=D, as in
// dense(1000,mean=0.1,deviation=0.5), and periodic and bins in scale=S. The words
// batchnorm and crelu, anywhere in the list, apply to the whole network. An empty
// text has no hidden layer.
//
// The members of an ensemble are separated by |, and "3* dense(64)" is three alike.
func ParseArchitecture(text string) (Architecture, error) {
	if len(text) > maxText {
		return Architecture{}, fmt.Errorf("architecture: the text has %d bytes; the limit is %d", len(text), maxText)
	}
	var members []Architecture
	for part := range strings.SplitSeq(text, "|") {
		count := 1
		if prefix := countPattern.FindStringSubmatch(part); prefix != nil {
			count, _ = strconv.Atoi(prefix[1]) // two digits
			part = part[len(prefix[0]):]
		}
		member, err := parseMember(part)
		if err != nil {
			return Architecture{}, err
		}
		for range count {
			members = append(members, member.clone())
		}
		if len(members) > maxMembers {
			return Architecture{}, fmt.Errorf("architecture: the ensemble has over %d members", maxMembers)
		}
	}
	a := members[0]
	a.Others = append(a.Others, members[1:]...)
	if err := a.validateMembers(); err != nil {
		return Architecture{}, fmt.Errorf("architecture: %w", err)
	}
	return a, nil
}

func parseMember(text string) (Architecture, error) {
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
	return a, nil
}

func parseLayer(name, text string) (Layer, error) {
	kind := slices.Index(kindNames, name)
	if kind < 0 {
		return Layer{}, errors.New("want conv(SIZE,MAPS), maxpool(SIZE), avgpool(SIZE), dense(WIDTH), periodic(WAVES,MAPS), bins(WAVES,MAPS), batchnorm or crelu")
	}
	layer := Layer{Kind: Kind(kind)}
	numbers, usage := []*int{&layer.Size}, "SIZE"
	switch layer.Kind {
	case Conv:
		numbers, usage = []*int{&layer.Size, &layer.Units}, "SIZE,MAPS"
	case Periodic, Bins:
		numbers, usage = []*int{&layer.Size, &layer.Units}, "WAVES,MAPS"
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
	allowed := "the options are mean=NUMBER and deviation=NUMBER, once each"
	if layer.Embeds() {
		options, allowed = map[string]*float32{"scale": &layer.Deviation}, "the only option is scale=NUMBER"
	}
	for _, arg := range args[len(numbers):] {
		key, value, named := strings.Cut(arg, "=")
		if !named || layer.pools() {
			return Layer{}, malformed
		}
		key = strings.TrimSpace(key)
		number, err := strconv.ParseFloat(strings.TrimSpace(value), 32)
		if options[key] == nil || err != nil {
			return Layer{}, errors.New(allowed)
		}
		*options[key] = float32(number)
		delete(options, key)
	}
	return layer, nil
}
