package serve_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/serve"
)

func openDetector() *detect.Detector {
	bundle, err := export.Open("../testdata/v1.bundle")
	if err != nil {
		log.Fatal(err)
	}
	detector, err := detect.New(bundle, detect.Config{Block: []export.Entry{{Key: "blocked.test/", HostOnly: true}}})
	if err != nil {
		log.Fatal(err)
	}
	return detector
}

func ExampleServer() {
	server, err := serve.NewServer(openDetector(), serve.Config{})
	if err != nil {
		log.Fatal(err)
	}
	response := httptest.NewRecorder()
	server.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/v1/check?url=www.blocked.test", nil))
	fmt.Print(response.Body)
	// Output: {"url":"www.blocked.test","verdict":"block","source":"blocklist"}
}

func ExampleSquid() {
	requests := strings.NewReader("7 blocked.test:443 -\n")
	if err := serve.Squid(context.Background(), openDetector(), requests, os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output: 7 OK
}
