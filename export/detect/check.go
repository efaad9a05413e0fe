package detect

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
)

// queueLength is how many URLs of a batch go through the model together.
const queueLength = 32

// queue holds the URLs that wait for the model.
type queue struct {
	length int
	// text holds the waiting keys back to back. keys may be views of it, or of an
	// array that it has outgrown, and are dropped before it is written over.
	text    []byte
	keys    [queueLength]string
	digests [queueLength]uint64
	places  [queueLength]int
	scores  [queueLength]float64
}

var queues = sync.Pool{New: func() any { return new(queue) }}

// Check judges a URL. Text that is no URL gets the verdict Error. It does not
// allocate on ordinary URLs.
func (d *Detector) Check(url string) Result {
	results := [1]Result{{URL: url}}
	d.judge(results[:], export.Request{})
	return results[0]
}

// CheckHost judges a host whose paths are unknown, such as the "host:443" of a
// proxy's CONNECT. Of lists and corrections, host entries count, and a blocked
// home page unless the site is popular. A deeper page never decides for its host.
// Filters and model judge the home page.
func (d *Detector) CheckHost(host string) Result {
	results := [1]Result{{URL: host}}
	d.judge(results[:], export.Request{HostOnly: true})
	return results[0]
}

// Trace is Check, or with hostOnly CheckHost, that also gives the Rule behind a
// verdict from a list or a correction.
func (d *Detector) Trace(url string, hostOnly bool) Result {
	results := [1]Result{{URL: url}}
	d.judge(results[:], export.Request{HostOnly: hostOnly, NameRule: true})
	return results[0]
}

// CheckBatch appends to dst what Check would return for each URL in turn. It is
// faster where the model is needed often.
func (d *Detector) CheckBatch(dst []Result, urls []string) []Result {
	dst = slices.Grow(dst, len(urls))
	for _, url := range urls {
		dst = append(dst, Result{URL: url})
	}
	d.judge(dst[len(dst)-len(urls):], export.Request{})
	return dst
}

// judge completes results that have only their URL. Each is asked about as
// request says.
func (d *Detector) judge(results []Result, request export.Request) {
	s := d.setup.Load()
	request.Corrections = d.corrections.Load().table
	q := queues.Get().(*queue)
	for i := 0; i < len(results); i++ {
		r, start := &results[i], len(q.text)
		text, err := canon.AppendKey(q.text, r.URL)
		if err != nil {
			r.Verdict, r.Error = Error, err.Error()
			continue
		}
		q.text = text[:start]
		request.URL, request.Key = r.URL, unsafe.String(&text[start], len(text)-start)
		decision, err := s.decider.Decide(&request)
		if err != nil {
			r.Verdict, r.Error = Error, err.Error()
			continue
		}
		r.Source, r.Target, r.Rule = decision.Source, decision.Target, decision.Rule
		var digest uint64
		if r.Source == "" && s.learned != nil {
			digest = d.digest(decision.Key)
			if slices.Contains(q.digests[:q.length], digest) {
				// A repeat is answered by what its first occurrence teaches.
				s.askModel(q, results)
				i--
				continue
			}
			r.Source = s.learned.lookup(digest)
		}
		switch {
		case r.Source.Blocks():
			r.Verdict = Block
		case r.Source != "":
			r.Verdict = Allow
		default:
			q.text, q.keys[q.length], q.digests[q.length], q.places[q.length] = text, decision.Key, digest, i
			if q.length++; q.length == queueLength {
				s.askModel(q, results)
			}
		}
	}
	if q.length > 0 {
		s.askModel(q, results)
	}
	queues.Put(q)
}

// askModel answers the waiting URLs, learns their verdicts and empties the queue.
func (s *setup) askModel(q *queue, results []Result) {
	// ScoreKeys fails only for a model that newSetup refuses.
	_ = s.bundle.Classifier().ScoreKeys(q.scores[:q.length], q.keys[:q.length])
	for i, score := range q.scores[:q.length] {
		r := &results[q.places[i]]
		r.Verdict, r.Source, r.Score = Allow, export.Model, score
		if score >= s.threshold {
			r.Verdict = Block
		}
		r.Category = s.categoryOf(r.Verdict, q.keys[i])
		if s.learned != nil {
			s.learned.of(r.Verdict).learn(q.digests[i])
		}
	}
	clear(q.keys[:q.length])
	q.length, q.text = 0, q.text[:0]
}

// digest returns what stands for a key in the learned filters and their files.
func (d *Detector) digest(key string) uint64 { return xxh3.HashStringSeed(key, d.seed) }
