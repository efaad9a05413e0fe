package model

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
)

func mustParse(t *testing.T, text string) Architecture {
	t.Helper()
	a, err := ParseArchitecture(text)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestParseArchitecture(t *testing.T) {
	want := Architecture{BatchNorm: true, CReLU: true, Layers: []Layer{
		{Kind: Conv, Size: 3, Units: 16, Mean: -0.1, Deviation: 1e-7}, {Kind: MaxPool, Size: 2}, {Kind: AvgPool, Size: 4}, {Kind: Dense, Units: 128},
	}}
	const canonical = "conv(3,16,mean=-0.1,deviation=1e-07) maxpool(2) avgpool(4) dense(128) batchnorm crelu"
	for _, text := range []string{canonical, " CReLU Conv( 3, 16, deviation = .0000001, mean=-0.1 ),\tmaxpool (2)avgpool(4)\nbatchnorm dense(128) "} {
		if got := mustParse(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("ParseArchitecture(%q) = %#v, want %#v", text, got, want)
		}
	}
	encoded, err := json.Marshal(want)
	if err != nil || string(encoded) != `"`+canonical+`"` {
		t.Errorf("JSON = %s, %v; want %q", encoded, err, canonical)
	}
	var decoded Architecture
	if err := json.Unmarshal(encoded, &decoded); err != nil || !reflect.DeepEqual(decoded, want) {
		t.Errorf("from JSON: %v, %v; want %v", decoded, err, want)
	}
}

func TestParseArchitectureNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"conv(3,16) pool(2)":               `layer 2, "pool(2)": want conv(SIZE,MAPS)`,
		"conv(3)":                          "want conv(SIZE,MAPS)",
		"conv(3,1.5)":                      "whole numbers",
		"conv(3,16":                        "want conv(SIZE,MAPS)",
		"dense(8,8)":                       "want dense(WIDTH)",
		"maxpool(2,mean=1)":                "want maxpool(SIZE)",
		"dense(8,mean=1,mean=2)":           "once each",
		"dense(8,mean=nan)":                "must be finite",
		"dense(8,deviation=-1)":            "not negative",
		"dense(8) bins(8,4)":               "an embedding must be the first layer",
		"periodic(8)":                      "want periodic(WAVES,MAPS)",
		"periodic(513,4)":                  "waves must be 1 to 512",
		"bins(8,4,mean=1)":                 "the only option is scale",
		"dense(8) | dense(0)":              "width must be 1 to",
		"65* dense(8)":                     "over 64 members",
		"0* dense(8)":                      "cannot read",
		"dense(0)":                         "width must be 1 to",
		"conv(65,1)":                       "size must be 1 to 64",
		"dense(8) conv(3,8)":               "layer 2, conv(3,8): convolutions and pools must come before",
		"\x1b[2J":                          `cannot read "\x1b[2j"`,
		strings.Repeat("maxpool(1) ", 65):  "65 layers",
		strings.Repeat("dense(1) ", 20000): "the limit is 16384",
	} {
		if _, err := ParseArchitecture(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseArchitecture(%.40q) = %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzParseArchitecture(f *testing.F) {
	f.Add("2* periodic(16,4,scale=0.3) dense(8) | bins(8,2) | | 3*")
	f.Add("conv(3,16,mean=0.25,deviation=1e-3) avgpool(2) dense(128) batchnorm crelu")
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseArchitecture(text)
		if err != nil {
			return
		}
		if again := mustParse(t, a.String()); !reflect.DeepEqual(again, a) {
			t.Errorf("%q came back as %q", a, again)
		}
		if n := a.Parameters(maxSide); n < 1 {
			t.Errorf("%q has %d parameters", a, n)
		}
	})
}

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		a    Architecture
		side int
		want string
	}{
		{Architecture{}, 0, "side is 0"},
		{Architecture{}, 65, "at most 4096 columns"},
		{Architecture{Layers: []Layer{{Kind: 9}}}, 9, "unknown kind"},
		{Architecture{Layers: []Layer{{Kind: Dense, Size: 1, Units: 1}}}, 9, "has no size"},
		{Architecture{Layers: []Layer{{Kind: MaxPool, Size: 2, Units: 1}}}, 9, "only a size"},
		{Architecture{Layers: []Layer{{Kind: Dense, Units: 1, Mean: float32(math.Inf(1))}}}, 9, "finite"},
		{mustParse(t, "dense(16384) dense(16384)"), 9, "parameters; the limit"},
		{mustParse(t, "conv(1,2000) maxpool(64)"), 64, "values for each row"},
		{mustParse(t, "conv(1,300)"), 64, "a unit has 1228800 inputs"},
		{mustParse(t, "conv(64,1) conv(64,1)"), 64, "taps"},
	} {
		if err := c.a.Validate(c.side); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q on side %d: error = %v, want one with %q", c.a, c.side, err, c.want)
		}
	}
}

func TestCosts(t *testing.T) {
	for _, c := range []struct {
		text                         string
		side, parameters, multiplies int
	}{
		{"", 9, 82 * 2, 81 * 2},
		{"conv(3,16) conv(3,32) maxpool(2) dense(128)", 9, 10*16 + 145*32 + 513*128 + 129*2, 81*9*16 + 81*144*32 + 512*128 + 128*2},
		{"conv(2,3) avgpool(20) dense(5) crelu batchnorm", 4, 5*3 + 7*5 + 11*2, 16*4*3 + 6*5 + 10*2},
	} {
		a := mustParse(t, c.text)
		if parameters, flops := a.Parameters(c.side), a.FLOPs(c.side); parameters != c.parameters || flops != float64(6*c.multiplies) {
			t.Errorf("%q: %d parameters and %v FLOPs, want %d and %d", c.text, parameters, flops, c.parameters, 6*c.multiplies)
		}
	}
}

func TestSide(t *testing.T) {
	for width, want := range map[int]int{0: 1, 1: 1, 2: 2, 79: 9, 81: 9, 82: 10, 4096: 64} {
		if got := Side(width); got != want {
			t.Errorf("Side(%d) = %d, want %d", width, got, want)
		}
	}
}
