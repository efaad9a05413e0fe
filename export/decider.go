package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
	"github.com/deepbf/deepbf/export/internal/list"
	"github.com/deepbf/deepbf/export/internal/unwrap"
)

// Source names what decided a verdict.
type Source string

// The sources, in the order in which they are asked.
const (
	AllowList       Source = "allowlist"
	BlockList       Source = "blocklist"
	Lookalike       Source = "lookalike"
	MaliciousFilter Source = "malicious-filter"
	BenignFilter    Source = "benign-filter"
	Model           Source = "model"
)

// Blocks reports whether every verdict from a source is a block.
func (s Source) Blocks() bool { return s == BlockList || s == Lookalike || s == MaliciousFilter }

// Policy is what a deployment adds to a bundle. The zero Policy adds nothing.
type Policy struct {
	// Threshold is the score from which the model blocks. Zero means the bundle's.
	Threshold float64
	// ModelOnly leaves out the bundle's own lists and its filters.
	ModelOnly bool
	// Block, Allow and Lists add to the bundle's lists.
	Block, Allow []Entry
	Lists        *ListSet
	// Protect holds domains whose look-alikes are blocked, unless a list allows
	// them. See [CheckProtected].
	Protect []string
}

// Decider holds the order of a verdict, which every way to judge a URL follows.
// It learns nothing, and is safe for concurrent use.
type Decider struct {
	bundle *Bundle
	policy Policy
	// entries holds the policy's Block and Allow, and the bundle's lists.
	entries *list.Set
	// protected is nil if no domain is.
	protected *lookalike.Set
}

// NewDecider returns the Decider for a bundle under a policy.
func NewDecider(b *Bundle, p Policy) (*Decider, error) {
	if p.Threshold < 0 || math.IsNaN(p.Threshold) || p.Threshold > math.Nextafter(1, 2) {
		return nil, fmt.Errorf("the threshold %v is not a score between 0 and 1", p.Threshold)
	}
	p.Threshold = cmp.Or(p.Threshold, b.manifest.Threshold)
	var entries list.Builder
	err := errors.Join(addEntries(&entries, ConfigList, list.Block, p.Block), addEntries(&entries, ConfigList, list.Allow, p.Allow))
	if err == nil && !p.ModelOnly {
		err = b.addLists(&entries)
	}
	if err != nil {
		return nil, err
	}
	p.Block, p.Allow = nil, nil
	d := &Decider{bundle: b, policy: p, entries: entries.Set()}
	if len(p.Protect) > 0 {
		if d.protected, err = newProtected(p.Protect); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// Threshold returns the score from which the model blocks.
func (d *Decider) Threshold() float64 { return d.policy.Threshold }

// Request is a URL to decide on.
type Request struct {
	// URL is the text as it was given, and Key what canon.Key makes of it.
	URL, Key string
	// HostOnly says that only the host is known, as in a proxy's CONNECT.
	HostOnly bool
	// NameRule asks for Decision.Rule.
	NameRule bool
	// Corrections beats the lists.
	Corrections *ListSet
}

// Decision is what is known of a URL before the model is asked.
type Decision struct {
	// Source is empty if only the model can tell, by scoring Key. That is the
	// target's key for a wrapped link, and may share memory with Request.Key.
	Source Source
	Key    string
	// Target is where a wrapped link leads in the end.
	Target string
	Rule   *Rule
	// Imitation is set if Source is Lookalike.
	Imitation lookalike.Match
}

var errTooManyTargets = fmt.Errorf("the link wraps more than the limit of %d others", unwrap.MaxTargets)

// Decide takes the steps before the model. It fails only for a link that is
// wrapped too many times, and does not allocate unless the link is wrapped.
//
// A wrapped link is blocked if any URL in it is on a block list. Otherwise its
// target alone decides, so allowing a redirector allows nothing behind it.
func (d *Decider) Decide(r *Request) (decision Decision, err error) {
	link := r.narrowed(unwrap.Link{URL: r.URL, Key: r.Key})
	if targets := unwrap.Targets(link); targets != nil {
		if link, decision, err = d.follow(r, link, targets); err != nil || decision.Source != "" {
			return decision, err
		}
	}
	if decision.Source, decision.Rule = d.listed(r, link.Key); decision.Source != "" {
		return decision, nil
	}
	if decision.Imitation = d.imitation(link.Key); decision.Imitation.Kind != lookalike.None {
		decision.Source = Lookalike
		return decision, nil
	}
	// The lists go by today's keys, and the filters and the model by the bundle's.
	if len(link.URL) > len("https://")+len(link.Key) || !strings.HasSuffix(link.URL, link.Key) {
		if old := d.bundle.Rules().Rekey(link.URL, link.Key); old != link.Key {
			link.Key = old
			// What the bundle's list blocked under its own keys stays blocked.
			if old = r.narrowed(link).Key; d.entries.Match(old, false) == list.Block {
				if source, rule := d.listed(r, old); source == BlockList {
					decision.Source, decision.Rule = source, rule
					return decision, nil
				}
			}
		}
	}
	decision.Key = r.narrowed(link).Key
	decision.Source = d.filtered(decision.Key)
	return decision, nil
}

// narrowed returns the home page of a link's host, if the request has no path.
func (r *Request) narrowed(link unwrap.Link) unwrap.Link {
	if r.HostOnly && len(link.Key) > len(canon.Host(link.Key))+1 {
		link.Key = link.Key[:len(canon.Host(link.Key))+1]
	}
	return link
}

// follow returns where a wrapped link leads in the end. The decision has that
// Target, and a Source only if a list blocks another URL on the way.
func (d *Decider) follow(r *Request, link unwrap.Link, targets []unwrap.Link) (target unwrap.Link, decision Decision, err error) {
	// links[final] is as far as the first target of each wrapper has led.
	links, final := append([]unwrap.Link{link}, targets...), 1
	for i := 1; i < len(links) && len(links) <= unwrap.MaxTargets+1; i++ {
		links[i] = r.narrowed(links[i])
		inner := unwrap.Targets(links[i])
		if i == final && inner != nil {
			final = len(links)
		}
		links = append(links, inner...)
	}
	// Unless it is cloned, the text could be part of the caller's Key.
	decision.Target = strings.Clone(links[final].URL)
	for i, other := range links {
		if source, rule := d.listed(r, other.Key); source == BlockList && i != final {
			decision.Source, decision.Rule = source, rule
			return links[final], decision, nil
		}
	}
	if len(links) > unwrap.MaxTargets+1 {
		return link, Decision{}, errTooManyTargets
	}
	return links[final], decision, nil
}

// listed asks the corrections and the lists. A host whose paths are unknown is
// blocked by its home page's entry too, unless the site is popular.
func (d *Decider) listed(r *Request, key string) (Source, *Rule) {
	set, action := d.match(r, key, false)
	hostsOnly := r.HostOnly && action != 0 && (action == list.Allow || d.bundle.pair.isPopular(key))
	if hostsOnly {
		set, action = d.match(r, key, true)
	}
	var rule *Rule
	if action != 0 && r.NameRule {
		rule = new(Rule)
		rule.List, rule.Entry = set.Rule(key, hostsOnly)
	}
	return [...]Source{list.Allow: AllowList, list.Block: BlockList}[action], rule
}

// match returns the set that decides: the corrections, any that allows, or any
// that blocks.
func (d *Decider) match(r *Request, key string, hostsOnly bool) (*list.Set, list.Action) {
	if action := r.Corrections.Match(key, hostsOnly); action != 0 {
		return r.Corrections, action
	}
	fromFiles, fromEntries := d.policy.Lists.Match(key, hostsOnly), d.entries.Match(key, hostsOnly)
	if fromFiles == 0 || fromFiles == list.Block && fromEntries == list.Allow {
		return d.entries, fromEntries
	}
	return d.policy.Lists, fromFiles
}

// filtered asks the pre-trained pair.
func (d *Decider) filtered(key string) Source {
	if d.policy.ModelOnly {
		return ""
	}
	return d.bundle.Lookup(key, d.policy.Threshold)
}

// Judgement is a bundle's verdict on a record.
type Judgement struct {
	Blocked bool
	Source  Source
}

// Judge returns what the lists, the pair and the model say of each record, at
// the bundle's threshold. It learns nothing, so order does not matter.
func (b *Bundle) Judge(ctx context.Context, records []Record) ([]Judgement, error) {
	d, err := NewDecider(b, Policy{})
	if err != nil {
		return nil, err
	}
	return d.Judge(ctx, records)
}

// Judge is [Bundle.Judge] under the Decider's policy. A record that Decide would
// refuse is left to the model.
func (d *Decider) Judge(ctx context.Context, records []Record) ([]Judgement, error) {
	judgements := make([]Judgement, len(records))
	var unanswered []Record
	for i, r := range records {
		var source Source
		if r.Key == "" {
			source = d.filtered(r.FilterKey)
		} else if decision, err := d.Decide(&Request{URL: r.Key, Key: r.Key}); err == nil {
			source, r.Key = decision.Source, cmp.Or(decision.Key, r.Key)
		}
		if source == "" {
			source, unanswered = Model, append(unanswered, d.bundle.classifier.asDeployed(r))
		}
		judgements[i] = Judgement{Blocked: source.Blocks(), Source: source}
	}
	scores, err := d.bundle.classifier.ScoreRecords(ctx, unanswered)
	if err != nil {
		return nil, err
	}
	for i := range judgements {
		if judgements[i].Source == Model {
			judgements[i].Blocked, scores = scores[0] >= d.policy.Threshold, scores[1:]
		}
	}
	return judgements, nil
}

// asDeployed drops the values of a record whose URL the model can judge, since
// the runtime sees only the URL, and one key must have one verdict.
func (c *Classifier) asDeployed(r Record) Record {
	if r.Key != "" && c.noURLs == nil {
		r.Values = nil
	}
	return r
}
