package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model/text"
)

// alleles holds the values of each gene: taps, host maps, path maps, hidden units.
var alleles = [4][]int{{3, 5, 7}, {48, 64, 96, 128, 144}, {32, 48, 64}, {48, 96, 144}}

type genome [len(alleles)]int

func (g genome) shape() text.Shape {
	return text.Shape{Taps: alleles[0][g[0]], HostMaps: alleles[1][g[1]], PathMaps: alleles[2][g[2]], Hidden: alleles[3][g[3]]}
}

// maxCost bounds the operations for a typical link, and so a new URL's time.
const maxCost = 1.3e6

func cost(s text.Shape) float64 { return s.FLOPs(14, 40) }

// searchShape evolves the encoder's shape, by short trainings on the same rows.
func searchShape(ctx context.Context, base, aside *pool, opts Options) (best text.Shape, err error) {
	rows := min(max(len(base.members), 2000), 200_000)
	trials := new(Trials)
	if err := errors.Join(trials.Train.draw(ctx, base, rows, opts), trials.Validation.draw(ctx, aside, rows/4, opts)); err != nil {
		return best, err
	}
	evaluator, disconnect, err := opts.Connect(ctx, trials)
	if err != nil {
		return best, err
	}
	defer func() { err = errors.Join(err, disconnect()) }()

	random := rand.New(rand.NewPCG(opts.Seed, 3))
	var ranked []genome
	fitness := map[text.Shape]float64{}
	for range opts.Generations {
		offspring := breed(random, ranked, opts.Population)
		var tasks []evolve.Task
		for _, g := range offspring {
			tasks = append(tasks, taskFor(g.shape(), opts.Seed))
		}
		err := evaluator.Evaluate(ctx, tasks, func(task evolve.Task, result evolve.Result) error {
			if result.Status == evolve.Failed {
				return fmt.Errorf("training %s: %s", shapeOf(task), result.Reason)
			}
			fitness[shapeOf(task)] = result.Fitness
			return nil
		})
		if err != nil {
			return best, err
		}
		ranked = append(ranked, offspring...)
		slices.SortStableFunc(ranked, func(a, b genome) int { return cmp.Compare(fitness[b.shape()], fitness[a.shape()]) })
	}
	return ranked[0].shape(), opts.Chosen(ranked[0].shape(), len(ranked))
}

func (p *packedRows) draw(ctx context.Context, from *pool, rows int, opts Options) error {
	var c chunk
	for s := from.stream(opts.Seed + 2); p.Rows < rows; p.add(c.Batch) {
		if err := c.fill(ctx, s, min(rows-p.Rows, chunkRows), opts.Workers); err != nil {
			return err
		}
	}
	return nil
}

// breed returns up to count genomes that are new and cheap enough: random ones at
// first, and then crossings of the best three with one gene mutated.
func breed(random *rand.Rand, ranked []genome, count int) (offspring []genome) {
	for tries := 0; len(offspring) < count && tries < 1000; tries++ {
		var g genome
		mutated := random.IntN(len(g))
		for gene := range g {
			if len(ranked) == 0 || gene == mutated {
				g[gene] = random.IntN(len(alleles[gene]))
			} else {
				g[gene] = pick(random, ranked[:min(len(ranked), 3)])[gene]
			}
		}
		if cost(g.shape()) <= maxCost && !slices.Contains(ranked, g) && !slices.Contains(offspring, g) {
			offspring = append(offspring, g)
		}
	}
	return offspring
}
