package main

import (
	"fmt"
	"testing"
)

func TestSummaryKeepsTheFrequentSitesInFlatMemory(t *testing.T) {
	var s scanSummary
	for i := range 3 * maxBlockedSites / 2 {
		s.addFindings(scanFindings{blocks: []blockedSite{{site: fmt.Sprint(i, ".test")}, {site: "often.test"}}})
	}
	if top := s.mostBlocked()[0]; len(s.sites) > maxBlockedSites || top.site != "often.test" || top.count != 3*maxBlockedSites/2 || s.forgotten != 1 {
		t.Errorf("got %d sites, led by %+v, with counts up to %d too low", len(s.sites), top, s.forgotten)
	}
}
