package serve

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"unicode/utf8"
)

// maxBody is the most bytes in a request's body.
const maxBody = 4 << 20

// A failure is the status and message of a request that gets no answer.
type failure struct {
	status  int
	message string
}

func failf(status int, format string, args ...any) *failure {
	return &failure{status, fmt.Sprintf(format, args...)}
}

func (f *failure) Error() string { return f.message }

func writeFailure(w http.ResponseWriter, f *failure) {
	body, _ := json.Marshal(map[string]string{"error": f.message}) // strings always encode
	send(w, f.status, append(body, '\n'))
}

// Header values are shared between responses, which saves allocating them.
var (
	jsonType = []string{"application/json"}
	noSniff  = []string{"nosniff"}
)

// send writes a JSON response.
func send(w http.ResponseWriter, status int, body []byte) {
	header := w.Header()
	header["Content-Type"] = jsonType
	header["X-Content-Type-Options"] = noSniff
	w.WriteHeader(status)
	_, _ = w.Write(body) // fails only if the client has gone
}

func writeJSON[T any](w http.ResponseWriter, value T) *failure {
	body, err := json.Marshal(value)
	if err != nil {
		return failf(http.StatusInternalServerError, "encoding the answer: %v", err)
	}
	send(w, http.StatusOK, append(body, '\n'))
	return nil
}

// readJSON decodes a request's body, whatever type the request claims for it.
// The shape is an example of a good body, for the error message.
func readJSON[T any](w http.ResponseWriter, r *http.Request, value *T, shape string) *failure {
	body, f := readBody(w, r)
	if f != nil {
		return f
	}
	return decodeJSON(body, value, shape)
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, *failure) {
	tooLarge := failf(http.StatusRequestEntityTooLarge, "the body is over the limit of %d MiB", maxBody>>20)
	if r.ContentLength > maxBody {
		return nil, tooLarge
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, failf(http.StatusRequestTimeout, "the body took too long to arrive")
	case err != nil:
		return nil, failf(http.StatusBadRequest, "reading the body: %v", err)
	case !utf8.Valid(body):
		// Decoding would replace the bytes, and so judge some other URL.
		return nil, failf(http.StatusBadRequest, "the body is not UTF-8: send uncompressed JSON, with other bytes percent-encoded")
	}
	return body, nil
}

func decodeJSON[T any](body []byte, value *T, shape string) *failure {
	err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), value)
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return failf(http.StatusBadRequest, "the body has an unexpected JSON %s: send %s", wrong.Value, shape)
	}
	if err != nil {
		return failf(http.StatusBadRequest, "the body is not JSON (%v): send %s", err, shape)
	}
	return nil
}

// A boundedList is a JSON array that stops decoding past its limit, so a body of
// many tiny items cannot take far more memory than its size.
type boundedList[T any] struct {
	limit   int
	items   []T
	present bool
}

func (l *boundedList[T]) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if open, err := decoder.Token(); err != nil || open == nil {
		return err
	} else if open != json.Delim('[') {
		return json.Unmarshal(text, &l.items) // for its error
	}
	l.present = true
	for decoder.More() {
		if len(l.items) == l.limit {
			return failf(http.StatusRequestEntityTooLarge, "a list is over the limit of %d items: split the request", l.limit)
		}
		var item T
		if err := decoder.Decode(&item); err != nil {
			return err
		}
		l.items = append(l.items, item)
	}
	return nil
}
