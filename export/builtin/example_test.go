package builtin_test

import (
	"fmt"
	"log"

	"github.com/deepbf/deepbf/export/builtin"
	"github.com/deepbf/deepbf/export/detect"
)

func ExampleBundle() {
	bundle, err := builtin.Bundle()
	if err != nil {
		log.Fatal(err)
	}
	detector, err := detect.New(bundle, detect.Config{})
	if err != nil {
		log.Fatal(err)
	}
	for _, url := range []string{
		"example.com",
		"https://garden.example/2026/how-to-prune-roses",
		"http://secure-login.account-verify.test/wp-includes/signin.php",
	} {
		result := detector.Check(url)
		fmt.Println(result.Verdict, result.Source)
	}
	if err := detector.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// allow benign-filter
	// allow model
	// block model
}
