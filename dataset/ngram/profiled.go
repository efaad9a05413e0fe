package ngram

import (
	"strings"

	"github.com/deepbf/deepbf/dataset/lookalike"
	"github.com/deepbf/deepbf/dataset/trust"
)

// The kinds that version 2 adds.
const (
	kindStanding kind = 64 + iota
	kindStandingOfPath
	kindLookalike
	kindImitated
	kindPlaceByName
	kindWordByStanding
	kindOpenWord
	kindLongGram
)

// readProfiled finds the features of version 2, which takes what it knows of a
// site from the profile.
func (r *reader) readProfiled(s *features, key string, p *trust.Profile) {
	host, path, _ := strings.Cut(key, "/")
	rank := uint64(p.Setting)<<3 | uint64(p.Standing)
	s.count = 0
	s.add(kindBias, 0)
	// So few features must outweigh all those of a name.
	for i := range uint64(6) {
		s.add(kindStanding, rank<<8|i<<1|uint64(min(len(p.Subdomain), 1)*int(i&1)))
	}
	r.readProfiledHost(s, p, rank)
	s.ofHost = s.count

	r.readPath(s, path, host)
	s.add(kindStandingOfPath, rank<<8|logBin(len(path))/4)
	s.add(kindStandingOfPath, ^(uint64(p.Place)<<1 | uint64(min(len(path), 1))))
	for word, hash, rest := nextWord(path[:min(len(path), maxPath)]); word != ""; word, hash, rest = nextWord(rest) {
		if len(word) >= minWord {
			// "login" on an established site does not mean what it does elsewhere.
			s.add(kindWordByStanding, hash<<4|uint64(p.Setting)<<2|uint64(min(p.Standing, 2)))
			if p.Setting == trust.Open {
				s.add(kindOpenWord, hash*trust.Places+uint64(p.Place))
			}
		}
	}
}

func (r *reader) readProfiledHost(s *features, p *trust.Profile, rank uint64) {
	if p.Name == "" && p.Setting != trust.Open {
		return
	}
	place := uint64(p.Place)<<8 | rank
	s.add(kindSuffix, place)
	s.add(kindSuffix, ^uint64(p.Place))
	if p.Name == "" {
		return
	}
	if p.Standing < trust.WellKnown {
		name := p.Name[:min(len(p.Name), maxHostPart)]
		s.add(kindTopLevel, uint64(p.TopLevel))
		s.add(kindPlaceByName, place<<32|shape(name, 3)<<6|logBin(len(name))/3)
		if p.Setting != trust.Registered {
			s.addGrams(kindTenantGram, name)
		}
		s.addLongGrams(name)
		r.readHostPart(s, kindName, p.Name, place)
	}
	if m := p.Lookalike; m.Kind != lookalike.None {
		how := uint64(m.Kind)<<8 | rank<<2 | bit(m.Altered)<<1 | bit(m.InSubdomain)
		s.add(kindLookalike, how)
		s.add(kindLookalike, how<<16|logBin(m.Index)/8)
		s.add(kindLookalike, ^(how<<16 | uint64(min(strings.IndexByte(m.Domain, '.'), 9))))
		s.add(kindImitated, uint64(m.Index))
		s.add(kindImitated, ^(uint64(m.Index)<<8 | uint64(m.Kind)))
	}
	if p.Subdomain == "" {
		return
	}
	s.add(kindDepth, logBin(strings.Count(p.Subdomain, "."))<<8|rank)
	s.add(kindSuffixOfSubdomain, place)
	if p.Standing < 2 {
		r.readHostPart(s, kindSubdomain, p.Subdomain, rank)
	}
	for word, hash, rest := nextWord(p.Subdomain[:min(len(p.Subdomain), maxHostPart)]); word != ""; word, hash, rest = nextWord(rest) {
		s.add(kindLabel, hash<<2|uint64(min(p.Standing, 2)))
	}
}

// addLongGrams notes the 6-grams of a name, which are most of a word.
func (s *features) addLongGrams(text string) {
	var window uint64
	for i := range len(text) {
		if window = window<<8&(1<<48-1) | uint64(folded[text[i]]); i >= 5 {
			s.hashes[s.count] = uint32(mix(kindLongGram, window) >> 40)
			s.count++
		}
	}
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
