package serve

import (
	"context"
	"crypto/sha256"
	_ "embed" // for openapi.json
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/detect"
)

// maxLine holds the longest URL with every byte escaped, and what surrounds it
// in a request's header or a line from Squid.
const maxLine = 3*canon.MaxLength + 16<<10

//go:embed openapi.json
var openAPI []byte

// Config holds the settings of a Server or a Squid helper. The zero value is ready to use.
type Config struct {
	// Token is the bearer token that corrections need. Empty turns them off.
	Token string
	// ErrorLog receives the errors of connections. Nil discards them.
	ErrorLog *log.Logger
	// DryRun allows everything. Log and the metrics still show what would have been blocked.
	DryRun bool
	// Log records each block, and is closed by the caller. Nil means that no URL is recorded.
	Log *Log
}

// A Server answers HTTP requests from a Detector.
type Server struct {
	detector *detect.Detector
	config   Config
	token    *[sha256.Size]byte // the token's digest; nil while corrections are off
	routes   map[string]*route  // by path
	metrics  *metrics
	errorLog *log.Logger
	timeouts timeouts
}

type timeouts struct{ header, request, response, idle, shutdown time.Duration }

// A handler answers a request, or returns the failure to answer it with.
type handler func(http.ResponseWriter, *http.Request) *failure

type route struct {
	methods map[string]handler
	fail    func(http.ResponseWriter, *failure)
	routeMetrics
}

// NewServer returns a Server for detector, which the caller closes after it.
func NewServer(detector *detect.Detector, config Config) (*Server, error) {
	s := &Server{
		detector: detector,
		metrics:  newMetrics(detector, config),
		config:   config,
		errorLog: config.ErrorLog,
		routes:   map[string]*route{},
		timeouts: timeouts{
			header: 5 * time.Second, request: 30 * time.Second, response: time.Minute,
			idle: 2 * time.Minute, shutdown: 20 * time.Second,
		},
	}
	if s.errorLog == nil {
		s.errorLog = log.New(io.Discard, "", 0)
	}
	if config.Token != "" {
		if strings.ContainsFunc(config.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, errors.New("the token must be one word of printable ASCII, to fit an Authorization header")
		}
		s.token = new(sha256.Sum256([]byte(config.Token)))
	}
	for path, methods := range map[string]map[string]handler{
		"/v1/check": {http.MethodGet: s.checkOne, http.MethodPost: s.checkBatch},
		"/v1/corrections": {
			http.MethodGet:    s.withToken(s.listCorrections),
			http.MethodPost:   s.withToken(s.addCorrection),
			http.MethodDelete: s.withToken(s.removeCorrection),
		},
		lookupPath:      {http.MethodPost: s.findThreatMatches},
		searchURLsPath:  {http.MethodGet: s.searchURLs},
		webRiskPath:     {http.MethodGet: s.searchURIs},
		"/healthz":      {http.MethodGet: s.health},
		"/metrics":      {http.MethodGet: s.metrics.serve},
		"/openapi.json": {http.MethodGet: describe},
	} {
		s.routes[path] = &route{methods, writeFailure, s.metrics.forRoute(path)}
	}
	for _, path := range []string{lookupPath, searchURLsPath, webRiskPath} {
		s.routes[path].fail = writeGoogleFailure
	}
	return s, nil
}

// ServeHTTP answers one request. Limits on size apply here; those on time are Serve's.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	route := s.routes[r.URL.Path]
	if route == nil {
		s.metrics.countFailure("other", http.StatusNotFound)
		writeFailure(w, failf(http.StatusNotFound, "no such route: /openapi.json lists them"))
		return
	}
	if f := route.answer(w, r); f != nil {
		s.metrics.countFailure(r.URL.Path, f.status)
		route.fail(w, f)
	} else {
		route.answered.Inc()
	}
	route.seconds.Observe(time.Since(start).Seconds())
}

func (route *route) answer(w http.ResponseWriter, r *http.Request) *failure {
	method := r.Method
	if method == http.MethodHead {
		method = http.MethodGet
	}
	if handle := route.methods[method]; handle != nil {
		return handle(w, r)
	}
	allowed := strings.Join(slices.Sorted(maps.Keys(route.methods)), ", ")
	w.Header().Set("Allow", allowed)
	return failf(http.StatusMethodNotAllowed, "this route takes %s", allowed)
}

// Serve answers requests on listener until ctx ends. It then closes the listener
// and gives requests under way 20 seconds to finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           s,
		ErrorLog:          s.errorLog,
		MaxHeaderBytes:    maxLine,
		ReadHeaderTimeout: s.timeouts.header,
		ReadTimeout:       s.timeouts.request,
		WriteTimeout:      s.timeouts.response,
		IdleTimeout:       s.timeouts.idle,
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.timeouts.shutdown)
	defer cancel()
	err := server.Shutdown(grace)
	if errors.Is(err, context.DeadlineExceeded) {
		s.errorLog.Printf("closing the connections still busy after %v", s.timeouts.shutdown)
		err = server.Close()
	}
	if cause := <-stopped; !errors.Is(cause, http.ErrServerClosed) {
		err = errors.Join(err, cause)
	}
	if err != nil {
		return fmt.Errorf("shutting down: %w", err)
	}
	return nil
}

// RecordReload counts, for /metrics, the outcome of reloading the Detector.
func (s *Server) RecordReload(err error) { s.metrics.countReload(err == nil) }

func describe(w http.ResponseWriter, _ *http.Request) *failure {
	send(w, http.StatusOK, openAPI)
	return nil
}
