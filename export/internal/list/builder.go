package list

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"net/netip"
	"runtime"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

const (
	// maxSpellings bounds the bytes spent on entries that are not written as
	// their keys are. Past it, such an entry is named by its canonical form.
	maxSpellings = 16 << 20
	// spellingOverhead is about what a map spends on an entry.
	spellingOverhead = 64
	// maxForms is how many ways of spelling an entry a file may add to the origins.
	maxForms = 32
	// Go lets garbage grow as large as the live heap, which would double the peak
	// of a long list. So a Builder collects it after this many entries. That takes
	// about a millisecond, since the table holds no pointers.
	collectEvery = 1 << 19
)

var errTooManyFiles = errors.New("the lists have too many files or combinations of options; join the files")

// Builder makes a Set from rules as they are read. The zero Builder is ready.
type Builder struct {
	set      *Set
	originAt map[origin]uint16
	// last is the origin used last, which the next entry most often shares.
	last         uint16
	forms        int
	spellingSize int
	lastSignpost entry
	hasBadfilter bool
	added        int
}

// File starts a file, to which the rules added next belong.
func (b *Builder) File(name string, action Action) {
	if b.set == nil {
		b.set, b.originAt = &Set{spellings: map[entry]string{}}, map[origin]uint16{}
		b.set.origins = []origin{{meaning: meaning{shape: closedSignpost}}, {meaning: meaning{shape: patternSignpost}}}
	}
	b.set.files, b.forms = append(b.set.files, file{name: name, action: action}), 0
}

// The origins that every Set starts with.
const (
	closedSignpostOrigin = iota
	patternSignpostOrigin
)

// Add puts a rule in the current file. It keeps no part of the rule's strings.
func (b *Builder) Add(r rule.Rule) error {
	s := b.set
	o := origin{file: len(s.files) - 1, syntax: r.Syntax, badfilter: r.Badfilter,
		meaning: meaning{exception: r.Exception, important: r.Important, matchCase: r.MatchCase, types: r.Types}}
	if r.Exception && !r.Badfilter {
		s.files[o.file].hasExceptions = true
	}
	b.hasBadfilter = b.hasBadfilter || r.Badfilter
	switch r.Kind {
	case "":
		return nil
	case rule.Host:
		return b.addHost(o, wholeHost, r)
	case rule.ExactHost:
		return b.addHost(o, exactHost, r)
	case rule.Subdomains:
		return b.addHost(o, subdomains, r)
	case rule.Page:
		return b.addPage(o, r)
	case rule.Range:
		return b.addRange(o, r)
	case rule.Pattern, rule.Regexp:
		if host, path, shape := cutPrefixRule(r); host != "" {
			o.shape = shape
			return b.addPrefix(o, host, path, r.Text)
		}
		return b.addPattern(o, r)
	}
	return fmt.Errorf("unknown kind of rule %.40q", r.Kind)
}

func (b *Builder) addHost(o origin, shape shape, r rule.Rule) error {
	o.shape, b.set.longestHost = shape, max(b.set.longestHost, len(r.Value))
	return b.addDigest(o, maphash.String(hostSeed, r.Value), r.Value, r.Text)
}

func (b *Builder) addPage(o origin, r rule.Rule) error {
	path, query := split(r.Value)
	digest, matched := maphash.String(pageSeed, path), path
	if query != "" {
		digest += maphash.String(querySeed, query)
		b.set.mostParameters = max(b.set.mostParameters, strings.Count(query, "&")+1)
		matched, o.slash = r.Value, r.Value[len(path)] == '/'
	}
	o.shape, b.set.hasPages = page, true
	return b.addDigest(o, digest, matched, r.Text)
}

func (b *Builder) addRange(o origin, r rule.Rule) error {
	o.shape = addressRange
	for value := range strings.FieldsSeq(r.Value) {
		prefix, err := netip.ParsePrefix(value)
		if err != nil {
			return fmt.Errorf("%.60q is no range of addresses", value)
		}
		insert(&b.set.rangeBits[family(prefix.Addr())], prefix.Bits())
		if err := b.addDigest(o, rangeDigest(prefix.Masked()), prefix.Masked().String(), r.Text); err != nil {
			return err
		}
	}
	return nil
}

// cutPrefixRule takes apart a pattern that is "||host/path", with nothing but an
// anchor after it. It returns no host for any other rule.
func cutPrefixRule(r rule.Rule) (host, path string, end shape) {
	text, anchored := strings.CutPrefix(r.Value, "||")
	end = openPrefix
	if body, found := strings.CutSuffix(text, "^"); found {
		text, end = body, separatedPrefix
	} else if body, found := strings.CutSuffix(text, "|"); found {
		text, end = body, wholePrefix
	}
	host = canon.Host(text)
	if r.Kind != rule.Pattern || !anchored || r.MatchCase || r.Hosts != "" || host == text || strings.ContainsAny(text, "*^") {
		return "", "", 0
	}
	return host, strings.ToLower(text[len(host):]), end
}

func (b *Builder) addPrefix(o origin, host, path, text string) (err error) {
	signpost := uint16(closedSignpostOrigin)
	if o.shape != openPrefix {
		insert(&b.set.closedPaths, len(path))
	} else if signpost, err = b.intern(origin{meaning: meaning{shape: openSignpost}, length: len(path)}); err != nil {
		return err
	}
	return b.addDigest(o, b.addSignpost(host, signpost)+maphash.String(pathSeed, path), host+path, text)
}

// addSignpost returns the host's digest.
func (b *Builder) addSignpost(host string, origin uint16) uint64 {
	b.set.longestHost = max(b.set.longestHost, len(host))
	if e := (entry{maphash.String(hostSeed, host), origin}); e != b.lastSignpost {
		b.lastSignpost = e
		b.set.digests.add(e)
	}
	return b.lastSignpost.digest
}

func (b *Builder) addPattern(o origin, r rule.Rule) (err error) {
	p, err := compile(r)
	if err != nil {
		return err
	}
	o.shape = pattern
	if p.origin, err = b.intern(o); err != nil {
		return err
	}
	if p.host != "" {
		b.addSignpost(p.host, patternSignpostOrigin)
	}
	b.set.patterns.all = append(b.set.patterns.all, p)
	return nil
}

// addDigest adds an entry of which a lookup can tell matched, and keeps what
// else it takes to give its text.
func (b *Builder) addDigest(o origin, digest uint64, matched, text string) error {
	text = cmp.Or(text, matched)
	before, after, spelled := strings.Cut(text, matched)
	if spelled {
		o.before, o.after = before, after
		if b.forms >= maxForms && !b.isKnown(o) {
			o.before, o.after, spelled = "", "", text == matched
		}
	}
	at, err := b.intern(o)
	if err != nil {
		return err
	}
	e := entry{digest, at}
	if !spelled && b.spellingSize < maxSpellings {
		b.set.spellings[e] = strings.Clone(text)
		b.spellingSize += len(text) + spellingOverhead
	}
	b.set.digests.add(e)
	if b.added++; b.added%collectEvery == 0 {
		runtime.GC()
	}
	return nil
}

func (b *Builder) isKnown(o origin) bool {
	_, known := b.originAt[o]
	return known
}

func (b *Builder) intern(o origin) (uint16, error) {
	if b.set.origins[b.last] == o {
		return b.last, nil
	}
	at, known := b.originAt[o]
	if !known {
		if len(b.set.origins) > math.MaxUint16 {
			return 0, errTooManyFiles
		}
		o.types, o.before, o.after = strings.Clone(o.types), strings.Clone(o.before), strings.Clone(o.after)
		at = uint16(len(b.set.origins))
		b.set.origins, b.originAt[o] = append(b.set.origins, o), at
		// Half of the origins are kept for files yet to come.
		if b.forms++; at > math.MaxUint16/2 {
			b.forms = maxForms
		}
	}
	b.last = at
	return at, nil
}

func insert(sorted *[]int, value int) {
	if at, found := slices.BinarySearch(*sorted, value); !found {
		*sorted = slices.Insert(*sorted, at, value)
	}
}

// Set returns the rules added, as those of the given lists, and empties the
// Builder. Where an allow list and a block list both cover a URL, it is allowed.
func (b *Builder) Set(lists ...Info) *Set {
	s := b.set
	if s == nil && lists == nil {
		return nil
	} else if s == nil {
		s = &Set{}
	}
	withdraw := func(run []entry) []entry { return run }
	if b.hasBadfilter {
		withdraw = s.withdraw
	}
	var scratch []entry
	sealed := 0
	for i := range s.digests {
		scratch = s.digests[i].seal(scratch, withdraw)
		if sealed += len(scratch); sealed >= 2*collectEvery {
			sealed = 0
			runtime.GC()
		}
	}
	s.patterns.seal(s.isWithdrawn)
	s.lists, *b = lists, Builder{}
	return s
}

// Corrections is Set for rules of which the narrowest that covers a URL decides.
func (b *Builder) Corrections() *Set {
	s := b.Set()
	if s != nil {
		s.narrowestWins = true
	}
	return s
}

// withdraw drops a run's $badfilter entries, and those that they name.
func (s *Set) withdraw(run []entry) []entry {
	var origins []uint16
	for _, e := range run {
		if s.origins[e.origin].badfilter {
			origins = append(origins, e.origin)
		}
	}
	return slices.DeleteFunc(run, func(e entry) bool { return s.isWithdrawn(e.origin, origins) })
}

// isWithdrawn reports whether any of the equals of a rule is a $badfilter for it.
// One is that for itself.
func (s *Set) isWithdrawn(at uint16, equals []uint16) bool {
	o := &s.origins[at]
	return slices.ContainsFunc(equals, func(other uint16) bool {
		bad := &s.origins[other]
		return bad.badfilter && bad.meaning == o.meaning && bad.reaches(o, s.files)
	})
}
