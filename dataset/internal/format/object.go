package format

import (
	"cmp"
	"slices"
	"strings"
)

// field is a JSON object's string, number or boolean.
type field struct {
	// name has the names of the objects around it, as in "url.full".
	name, folded, text string
}

// object is what a JSON object says of itself.
type object struct {
	line   int
	fields []field
	// benign reports a STIX indicator whose type is that.
	benign bool
}

// maxFields bounds what is kept of an object that is a long map of strings.
const maxFields = 4096

// get returns the value of the first field that has one of the folded names.
func (o *object) get(names ...string) string {
	for _, name := range names {
		if at := slices.IndexFunc(o.fields, func(f field) bool { return f.folded == name }); at >= 0 {
			return o.fields[at].text
		}
	}
	return ""
}

func (o *object) withdrawal() (why problem) {
	for _, f := range o.fields {
		if _, isFlag := withdrawnBy[f.folded]; isFlag {
			why = cmp.Or(why, withdrawal(f.folded, f.text))
		}
	}
	return why
}

func (o *object) feed() feed {
	for _, f := range o.fields {
		if found, ok := feedsByColumn[f.folded]; ok {
			return found
		}
	}
	return feed{}
}

// isSTIX recognises an object of STIX 2 other than the bundle around them.
func (o *object) isSTIX() bool {
	kind := o.get("type")
	return kind != "" && kind != "bundle" &&
		(strings.HasPrefix(o.get("id"), kind+"--") || o.get("specversion") != "" || kind == "indicator" && o.get("pattern") != "")
}

// label returns the field most surely the object's label, and whether any that
// is a verdict calls it benign.
func (o *object) label() (label string, cleared bool) {
	best := 2
	for _, f := range o.fields {
		if text, rank := jsonLabel(f.folded, f.text); rank < best {
			label, best = text, rank
		}
		cleared = cleared || slices.Contains(verdictNames, f.folded) && Category(f.text) == Benign
	}
	return cmp.Or(label, o.get("verdict", "disposition")), cleared
}

// jsonLabel returns a field's value as a label, and 0 if the field is surely the
// label, 1 if it may be, and 2 if it is not.
func jsonLabel(name, text string) (label string, rank int) {
	asserted := categories[strings.TrimPrefix(name, "is")]
	if slices.Contains(labelNames, name) {
		return text, 0
	} else if asserted == "" && !slices.Contains(likelyLabelNames, name) {
		return "", 2
	}
	value, numeric := Number(text)
	switch flag := numeric && (value == 0 || value == 1); {
	case asserted == "" && (flag || Category(text) != ""):
		return text, 1
	case asserted == "" || !flag:
		return "", 2
	case value == 1:
		return asserted, 1
	case asserted == Benign:
		return Malicious, 1
	}
	return Benign, 1
}

// url returns the field that holds the object's URL, with any path that another
// field has for it, and the names of the fields that it beat. Its rank is unranked
// if there is none.
func (o *object) url(rankOfName func(string) rank) (chosen field, best rank, others []string) {
	best, path := unranked, ""
	for _, f := range o.fields {
		named := rankOfName(f.name)
		if named.tier == noTier {
			continue
		}
		holds := contentsOf(f.text)
		r := rankAs(named, holds)
		if named.tier == namedURL && holds == paths {
			path = f.text
		} else if r == unranked && named.tier <= namedHost && !IsMissing(f.text) {
			r = rank{unnamedAddress, named.tier} // text that is no URL is answered as such
		}
		if r != unranked {
			others = append(others, f.name)
		}
		if r.tier < aside && r.before(best) {
			chosen, best = f, r
		}
	}
	if best.tier == namedHost && path != "" {
		chosen.text, best.tier = chosen.text+path, namedURL
	}
	return chosen, best, slices.DeleteFunc(others, func(name string) bool { return name == chosen.name })
}

// named returns the field with a name, or with a path that ends in it.
func (o *object) named(name string) (found field, ok bool) {
	for _, f := range o.fields {
		if f.folded == fold(name) {
			return f, true
		} else if !ok && strings.HasSuffix(strings.ToLower(f.name), "."+strings.ToLower(name)) {
			found, ok = f, true
		}
	}
	return found, ok
}
