package dataset

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/internal/format"
	"github.com/deepbf/deepbf/dataset/internal/input"
)

const setAll = "all"

// iscxAttacks are the malicious categories of ISCX-URL-2016.
var iscxAttacks = []string{"spam", "defacement", "malware", "phishing"}

// iscxLists gives the category of each raw list by its published name.
var iscxLists = map[string]string{
	"benign_list_big_final":      categoryBenign,
	"spam_dataset":               "spam",
	"defacementsitesurlfiltered": "defacement",
	"malware_dataset":            "malware",
	"phishing_dataset":           "phishing",
}

func parseSet(name string) (string, error) {
	set := strings.ToLower(name)
	if set == "" || set == setAll {
		return setAll, nil
	}
	if !slices.Contains(iscxAttacks, set) {
		return "", fmt.Errorf("unknown set %q; use all, spam, defacement, malware or phishing", name)
	}
	return set, nil
}

// iscx is the files of a folder or archive, sorted by their published names.
type iscx struct {
	tables, lists map[string]input.Member
	subsets       int // column subsets and Weka's copies, which no set uses
	others        []string
}

func findISCX(members []input.Member) (found iscx, ok bool) {
	found = iscx{tables: map[string]input.Member{}, lists: map[string]input.Member{}}
	for _, member := range members {
		stem, extension, _ := strings.Cut(strings.ToLower(path.Base(member.Name)), ".")
		folder := strings.ToLower(path.Base(path.Dir(member.Name)))
		isTable := folder != "url" && strings.HasPrefix(extension, "csv") && (stem == setAll || slices.Contains(iscxAttacks, stem))
		switch category := iscxLists[stem]; {
		case category != "":
			found.lists[category] = member
			ok = ok || category == categoryBenign
		case strings.HasSuffix(extension, "arff"):
			found.subsets++
		case isTable:
			found.tables[stem] = member
			ok = ok || folder == "finaldataset"
		case strings.Contains(stem, "_bestfirst") || strings.Contains(stem, "_infogain"):
			found.subsets++
		case folder == "url" && categoryOfName(stem) != "" && found.lists[categoryOfName(stem)].Name == "":
			found.lists[categoryOfName(stem)] = member // a sample that stands in for a list
		default:
			found.others = append(found.others, member.Name)
		}
	}
	_, hasAll := found.tables[setAll]
	return found, len(members) > 1 && (ok && len(found.tables)+len(found.lists) > 1 || ok && found.subsets > 0 || hasAll && len(found.tables) > 1)
}

// planISCX picks the files of one set. It returns no jobs if the members are
// not ISCX-URL-2016.
func planISCX(members []input.Member, set string) (jobs []job, notices []string, err error) {
	found, ok := findISCX(members)
	if !ok {
		return nil, nil, nil
	}
	wanted := []string{categoryBenign, set}
	if set == setAll {
		wanted = append(wanted[:1], iscxAttacks...)
	}
	table, published := found.tables[set]
	tableName := strings.ToUpper(set[:1]) + set[1:] + ".csv"
	if published {
		jobs = append(jobs, job{member: table})
	}
	var absent []string
	for _, category := range wanted {
		if list, ok := found.lists[category]; ok {
			jobs = append(jobs, job{member: list, given: className(category != categoryBenign), folder: category, extra: published})
		} else {
			absent = append(absent, category)
		}
	}
	switch {
	case published && len(jobs) > 1:
		notices = append(notices, fmt.Sprintf("ISCX set %s: using the published table %s; the URL lists pre-train the filters", set, tableName))
	case published:
		notices = append(notices, fmt.Sprintf("ISCX set %s: using the published table %s; there are no URL lists to pre-train the filters", set, tableName))
	case len(jobs) < 2 || absent != nil && absent[0] == categoryBenign:
		return nil, nil, fmt.Errorf("ISCX set %s needs the table %s or the URL lists, and the %s list is missing too", set, tableName, absent[0])
	default:
		notices = append(notices, fmt.Sprintf("ISCX set %s: the published table %s is not here, so the set is built from the URL lists", set, tableName))
	}
	if !published && len(found.tables) > 0 {
		notices = append(notices, "ISCX tables of other sets, not read: "+strings.Join(slices.Sorted(maps.Keys(found.tables)), ", "))
	}
	if absent != nil && len(jobs) > 1 {
		notices = append(notices, "ISCX lists that are missing: "+strings.Join(absent, ", "))
	}
	if found.others != nil {
		notices = append(notices, "not part of ISCX-URL-2016, so not read: "+format.ListNames(found.others))
	}
	return jobs, notices, nil
}

// keepSet leaves out the malicious records of other categories than the set's.
func keepSet(sheets []*sheet, set string) error {
	if set == setAll {
		return nil
	}
	found := false
	for _, s := range sheets {
		s.rows = slices.DeleteFunc(s.rows, func(r sheetRow) bool { return isMalicious(s.categories[r.label]) && s.categories[r.label] != set })
		found = found || !s.extra && slices.ContainsFunc(s.rows, func(r sheetRow) bool { return isMalicious(s.categories[r.label]) })
		if left := s.file.Read - len(s.rows); left > 0 {
			s.notices = append(s.notices, fmt.Sprintf("%d records of other categories are left out of set %s", left, set))
		}
	}
	if !found {
		return mendedBy("Set", "the data has no %s records; a set needs ISCX-URL-2016, or labels that name the category", set)
	}
	return nil
}
