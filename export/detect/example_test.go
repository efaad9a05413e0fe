package detect_test

import (
	"fmt"
	"log"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

func Example() {
	// This bundle's model blocks URLs that have six digits or more.
	bundle, err := export.Open("../testdata/v1.bundle")
	if err != nil {
		log.Fatal(err)
	}
	detector, err := detect.New(bundle, detect.Config{})
	if err != nil {
		log.Fatal(err)
	}
	show := func(url string) {
		result := detector.Check(url)
		fmt.Println(result.Verdict, result.Source)
	}
	show("https://example.com/order/20261221")
	show("HTTP://EXAMPLE.COM/order/20261221#top")

	ours := export.Entry{Key: "example.com/", HostOnly: true}
	if err := detector.Correct(detect.Correction{Entry: ours, Verdict: detect.Allow}); err != nil {
		log.Fatal(err)
	}
	show("https://example.com/order/20261221")
	if err := detector.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// block model
	// block malicious-filter
	// allow allowlist
}
