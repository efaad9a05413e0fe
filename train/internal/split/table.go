package split

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train/internal/store"
)

// TestRows returns the numbers that split.csv gives the test rows, of which there
// must be count.
func TestRows(path string, count int) ([]int, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, store.Repairable(err)
	}
	var rows []int
	for line := range strings.Lines(string(text)) {
		number, isTest := strings.CutSuffix(strings.TrimSpace(line), ","+dataset.Test.String())
		if row, err := strconv.Atoi(number); isTest && err == nil {
			rows = append(rows, row)
		}
	}
	if len(rows) != count || !slices.IsSorted(rows) {
		return nil, store.Repairable(fmt.Errorf("%s does not list the run's %d test rows in order", path, count))
	}
	return rows, nil
}
