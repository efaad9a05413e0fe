package clienttest

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

func TestAnswersFitTheOpenAPIFile(t *testing.T) {
	document, err := openapi3.NewLoader().LoadFromFile("../openapi.json")
	must(t, err)
	must(t, document.Validate(t.Context()))
	server := newServer(t)
	options := &openapi3filter.Options{IncludeResponseStatus: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}

	for _, c := range []struct {
		method, target, body string
		status               int
	}{
		{"GET", "/v1/check?url=example.com", "", 200},
		{"GET", "/v1/check?url=blocked.test&explain=true", "", 200},
		{"POST", "/v1/check", `{"urls":["example.com/123456"],"explain":true}`, 200},
		{"GET", "/v1/check", "", 400},
		{"POST", "/v1/check", `{"urls":["example.com","a.test","blocked.test","ok.blocked.test","no URL"]}`, 200},
		{"POST", "/v1/check", `{}`, 400},
		{"GET", "/v1/corrections", "", 200},
		{"POST", "/v1/corrections", `{"url":"a.test","verdict":"block","note":"why"}`, 200},
		{"GET", "/v1/corrections", "", 200},
		{"DELETE", "/v1/corrections?url=a.test", "", 200},
		{"DELETE", "/v1/corrections?url=a.test", "", 404},
		{"POST", "/v4/threatMatches:find", `{"threatInfo":{"threatEntries":[{"url":"blocked.test"},{"url":"no URL"}]}}`, 200},
		{"POST", "/v4/threatMatches:find", `{}`, 400},
		{"GET", "/v5/urls:search?urls=blocked.test&urls=no+URL", "", 200},
		{"GET", "/v5/urls:search", "", 400},
		{"GET", "/v1/uris:search?uri=blocked.test&threatTypes=MALWARE", "", 200},
		{"GET", "/v1/uris:search", "", 400},
		{"GET", "/healthz", "", 200},
		{"GET", "/metrics", "", 200},
		{"GET", "/openapi.json", "", 200},
	} {
		t.Run(c.method+" "+c.target, func(t *testing.T) {
			request := httptest.NewRequest(c.method, c.target, strings.NewReader(c.body))
			request.Header.Set("Authorization", "Bearer secret")
			request.Header.Set("Content-Type", "application/json")
			path := document.Paths.Value(request.URL.Path)
			input := &openapi3filter.RequestValidationInput{
				Request: request, Options: options,
				Route: &routers.Route{Spec: document, PathItem: path, Method: c.method, Operation: path.GetOperation(c.method)},
			}
			if err := openapi3filter.ValidateRequest(t.Context(), input); (err != nil) != (c.status == http.StatusBadRequest) {
				t.Errorf("the file says %v of a request that gets %d", err, c.status)
			}
			response := httptest.NewRecorder()
			server.ServeHTTP(response, request)
			if response.Code != c.status {
				t.Errorf("got %d %s, want %d", response.Code, response.Body, c.status)
			}
			must(t, openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
				RequestValidationInput: input, Options: options,
				Status: response.Code, Header: response.Header(), Body: response.Result().Body,
			}))
		})
	}
}
