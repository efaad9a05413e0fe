package ngram_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/dataset/ngram"
)

func ExampleFit() {
	var examples []ngram.Example
	for i := range 50 {
		lure, blog := fmt.Sprintf("verify-wallet%d.test", i), fmt.Sprintf("garden%d.test", i)
		examples = append(examples,
			ngram.Example{Key: lure + "/signin.php", Site: lure, Malicious: true},
			ngram.Example{Key: blog + "/posts/roses", Site: blog})
	}
	model, _, err := ngram.Fit(context.Background(), examples, 1)
	if err != nil {
		log.Fatal(err)
	}
	host, path := model.Score("my-garden.test/wallet/signin.php")
	fmt.Println("suspect host:", host > 0, "suspect path:", path > 0)
	// Output: suspect host: false suspect path: true
}
