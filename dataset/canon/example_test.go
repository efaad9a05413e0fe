package canon_test

import (
	"fmt"

	"github.com/deepbf/deepbf/dataset/canon"
)

func ExampleKey() {
	for _, raw := range []string{
		"HTTPS://user@WWW.Example.com:443/a/../%6cogin?id=1#top",
		"hxxp://www.example[.]com/login?id=1",
		"http://0xC0.0.513",
		"bücher.example",
		"mailto:someone@example.com",
	} {
		key, err := canon.Key(raw)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(key, canon.Site(key))
	}
	// Output:
	// www.example.com/login?id=1 example.com
	// www.example.com/login?id=1 example.com
	// 192.0.2.1/ 192.0.2.1
	// xn--bcher-kva.example/ xn--bcher-kva.example
	// not a web URL: the scheme is not http, https, ftp, ftps, ws or wss
}

func ExampleExpressions() {
	for _, expression := range canon.Expressions("www.example.com/a/b?c") {
		fmt.Println(expression)
	}
	// Output:
	// www.example.com/a/b?c
	// www.example.com/a/b
	// www.example.com/
	// www.example.com/a/
	// example.com/a/b?c
	// example.com/a/b
	// example.com/
	// example.com/a/
}
