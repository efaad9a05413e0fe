package lexical_test

import (
	"fmt"

	"github.com/deepbf/deepbf/dataset/lexical"
)

func ExampleExtract() {
	var values [lexical.Count]float32
	lexical.Extract(&values, "http://login.example.com/account/verify.php?id=42")
	for _, name := range []string{"urlLen", "domain_token_count", "Query_DigitCount"} {
		i, _ := lexical.Index(name)
		fmt.Println(name, values[i])
	}
	// Output:
	// urlLen 49
	// domain_token_count 3
	// Query_DigitCount 2
}
