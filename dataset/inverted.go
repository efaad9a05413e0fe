package dataset

import (
	"fmt"
	"math"
	"regexp"
)

// suspicious matches keys with a mark that is several times as common in
// malicious URLs as in benign ones: an address for a host, a word of sign-in
// pages, a program's extension, or the folders of a hacked WordPress.
var suspicious = regexp.MustCompile(`(?i)^[\d.]+/|log-?in|sign-?in|verif|secure|account|wallet|billing|webscr|\.(exe|apk|sh)$|/wp-(admin|includes)/`)

// maxJudged is how many of a file's rows invertedNotice looks at.
const maxJudged = 4000

// invertedNotice warns if the URLs that a number calls benign look more suspicious
// than the others: twice as often, and by four standard errors.
func (s *sheet) invertedNotice() []string {
	var rows, marked [2]float64 // of the benign, and of the malicious
	benign := ""
	for n := range min(len(s.rows), maxJudged) {
		row := s.rows[int64(n)*int64(len(s.rows))/int64(min(len(s.rows), maxJudged))]
		label, class := s.labels[row.label].text, 1
		if row.key == "" || label == "" || !isNumeric(label) {
			continue
		} else if s.categories[row.label] == categoryBenign {
			benign, class = label, 0
		}
		if rows[class]++; suspicious.MatchString(row.key) {
			marked[class]++
		}
	}
	if rows[0] == 0 || rows[1] == 0 {
		return nil
	}
	inBenign, inMalicious, inAll := marked[0]/rows[0], marked[1]/rows[1], (marked[0]+marked[1])/(rows[0]+rows[1])
	if inBenign <= 2*inMalicious || inBenign-inMalicious <= 4*math.Sqrt(inAll*(1-inAll)*(1/rows[0]+1/rows[1])) {
		return nil
	}
	return []string{fmt.Sprintf("warning: the labels look inverted: of the URLs labelled %s, taken as benign, %.0f%% have an address for a host or a word such as \"login\", "+
		"and of the others %.0f%%; if so, name the right benign label", benign, 100*inBenign, 100*inMalicious)}
}
