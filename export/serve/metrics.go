package serve

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// metrics is what /metrics shows. No label holds text from a request.
type metrics struct {
	handler      http.Handler
	checks       map[outcome]prometheus.Counter // resolved once, off the hot path
	requests     *prometheus.CounterVec
	seconds      *prometheus.HistogramVec
	reloads      *prometheus.CounterVec
	lastReloadOK prometheus.Gauge
}

type outcome struct {
	verdict detect.Verdict
	source  export.Source
}

type routeMetrics struct {
	answered prometheus.Counter
	seconds  prometheus.Observer
}

func newMetrics(detector *detect.Detector, config Config) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(detectorCollector{detector, config},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	m := &metrics{
		handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		checks:  map[outcome]prometheus.Counter{},
		requests: with.NewCounterVec(prometheus.CounterOpts{
			Name: "deepbf_http_requests_total", Help: "HTTP requests, by route and status code.",
		}, []string{"route", "code"}),
		seconds: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "deepbf_http_request_duration_seconds", Help: "Time in the handler, by route.",
			Buckets: prometheus.ExponentialBuckets(4e-6, 4, 11),
		}, []string{"route"}),
		reloads: with.NewCounterVec(prometheus.CounterOpts{
			Name: "deepbf_reloads_total", Help: "Reloads of the bundle and lists, by result.",
		}, []string{"result"}),
		lastReloadOK: with.NewGauge(prometheus.GaugeOpts{
			Name: "deepbf_last_reload_successful", Help: "0 if the last reload failed and older files are still in use.",
		}),
	}
	checks := with.NewCounterVec(prometheus.CounterOpts{
		Name: "deepbf_checks_total", Help: "URLs checked, by verdict and what decided it.",
	}, []string{"verdict", "source"})
	for _, o := range []outcome{
		{detect.Allow, export.AllowList}, {detect.Block, export.BlockList}, {detect.Block, export.Lookalike},
		{detect.Block, export.MaliciousFilter}, {detect.Allow, export.BenignFilter},
		{detect.Block, export.Model}, {detect.Allow, export.Model}, {detect.Error, ""},
	} {
		m.checks[o] = checks.WithLabelValues(string(o.verdict), string(o.source))
	}
	m.reloads.WithLabelValues("ok")
	m.reloads.WithLabelValues("failed")
	m.lastReloadOK.Set(1)
	return m
}

func (m *metrics) serve(w http.ResponseWriter, r *http.Request) *failure {
	m.handler.ServeHTTP(w, r)
	return nil
}

func (m *metrics) forRoute(path string) routeMetrics {
	return routeMetrics{m.requests.WithLabelValues(path, "200"), m.seconds.WithLabelValues(path)}
}

func (m *metrics) countFailure(path string, status int) {
	m.requests.WithLabelValues(path, strconv.Itoa(status)).Inc()
}

func (m *metrics) countVerdict(result detect.Result) {
	counter, ok := m.checks[outcome{result.Verdict, result.Source}]
	if !ok {
		counter = m.checks[outcome{verdict: detect.Error}]
	}
	counter.Inc()
}

func (m *metrics) countReload(ok bool) {
	result, gauge := "failed", 0.0
	if ok {
		result, gauge = "ok", 1
	}
	m.reloads.WithLabelValues(result).Inc()
	m.lastReloadOK.Set(gauge)
}

// detectorCollector reads the Detector's state once per scrape.
type detectorCollector struct {
	detector *detect.Detector
	config   Config
}

// Describe promises nothing, since a reload may bring the first list.
func (detectorCollector) Describe(chan<- *prometheus.Desc) {}

func (c detectorCollector) Collect(out chan<- prometheus.Metric) {
	emit := func(kind prometheus.ValueType, name, help string, labels prometheus.Labels, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("deepbf_"+name, help, nil, labels), kind, value)
	}
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	stats := c.detector.Stats()
	emit(gauge, "bundle_info", "The bundle in use.", prometheus.Labels{"sha256": c.detector.Bundle().Digest()}, 1)
	emit(gauge, "threshold", "The score at which the model blocks.", nil, c.detector.Threshold())
	for class, learned := range map[string]int{"malicious": stats.LearnedMalicious, "benign": stats.LearnedBenign} {
		emit(gauge, "learned_verdicts", "Verdicts of the model that the filters hold.", prometheus.Labels{"class": class}, float64(learned))
	}
	emit(counter, "retired_verdicts_total", "Learned verdicts dropped to make room.", nil, float64(stats.Retired))
	emit(gauge, "corrections", "Corrections in force.", nil, float64(stats.Corrections))
	emit(counter, "state_errors_total", "Failures to read or write the state directory.", nil, float64(stats.StateErrors))
	shown := map[[2]string]bool{} // a list may be given twice
	for _, list := range listsOf(c.detector) {
		name, kind := strings.ToValidUTF8(list.Name, "?"), "block"
		if list.Allow {
			kind = "allow"
		}
		if shown[[2]string{name, kind}] {
			continue
		}
		shown[[2]string{name, kind}] = true
		labels := prometheus.Labels{"list": name, "kind": kind}
		emit(gauge, "list_entries", "Entries of a list in use.", labels, float64(list.Entries))
		emit(gauge, "list_age_seconds", "Time since the copy of a list in use was written.", labels, float64(list.Age))
		emit(gauge, "list_info", "The copy of a list in use.", prometheus.Labels{"list": name, "kind": kind, "sha256": list.Digest}, 1)
	}
	dryRun := 0.0
	if c.config.DryRun {
		dryRun = 1
	}
	emit(gauge, "dry_run", "1 if blocks are counted and logged, but not enforced.", nil, dryRun)
	if log := c.config.Log; log != nil {
		emit(counter, "log_dropped_total", "Blocks that the log lacks, for a slow or full disk.", nil, float64(log.dropped.Load()))
	}
}
