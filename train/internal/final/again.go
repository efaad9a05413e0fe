package final

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"
)

// Again returns plans that train the winner's networks on another problem: its own
// first, and up to so many in all if it has several members. The name keeps their
// files and their seeds apart from those of other problems.
func Again(plans []Plan, winner *Finalist, members int, name string) []Plan {
	at := slices.IndexFunc(plans, func(plan Plan) bool { return plan.id == winner.ID })
	again := slices.Concat(plans[at:at+1], plans[:at], plans[at+1:])
	again = again[:min(members, len(winner.Architecture.Members()), len(again))]
	for i := range again {
		id := fmt.Sprintf("%s-%s", cmp.Or(again[i].id, fmt.Sprint("fixed-", i+1)), name)
		again[i].id, again[i].seed = id, xxh3.HashStringSeed(id, again[i].seed)
	}
	return again
}
