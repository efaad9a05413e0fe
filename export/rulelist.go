package export

import (
	"encoding/json"

	"github.com/deepbf/deepbf/dataset/rule"
	"github.com/deepbf/deepbf/export/internal/list"
)

// RuleList is one file of a list that has more than hosts and pages: exceptions,
// patterns or ranges. A bundle with one has format version 2.
type RuleList struct {
	// Allow tells an allow list from a block list.
	Allow bool        `json:"allow"`
	Rules []rule.Rule `json:"rules"`
}

const sectionRules = "rules"

func encodeRuleLists(r *Recipe) ([]byte, error) {
	if len(r.RuleLists) == 0 {
		return nil, nil
	}
	return json.Marshal(r.RuleLists)
}

// decodeRuleLists keeps the section once it has proved sound.
func decodeRuleLists(b *Bundle, data []byte) error {
	b.rules = data
	return b.addRuleLists(new(list.Builder))
}

func (b *Bundle) addRuleLists(to *list.Builder) error {
	if b.rules == nil {
		return nil
	}
	var lists []RuleList
	if err := json.Unmarshal(b.rules, &lists); err != nil {
		return err
	}
	for _, l := range lists {
		to.File(BundleList, list.ActionOf(l.Allow))
		for _, r := range l.Rules {
			if err := to.Add(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// count adds the rules of lists.
func (c *Lists) count(lists []RuleList) {
	for _, l := range lists {
		if l.Allow {
			c.Allow += len(l.Rules)
		} else {
			c.Block += len(l.Rules)
		}
	}
}
