package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

func (t *tables) run(run *train.Run) {
	t.row("Command", run.Command)
	state := "finished"
	if !run.Finished {
		state = "in progress or interrupted"
	} else if run.Result.TimedOut {
		state = "finished at its time limit"
	}
	t.row("State", state)
	if run.Settings.Architecture == "" {
		t.row("Search", fmt.Sprintf("%d of %d generations, %d candidates, %v", len(run.Generations), run.Settings.Search.Generations,
			len(run.Candidates), time.Duration(run.SearchSeconds*float64(time.Second)).Round(time.Second)))
	}
	if len(run.Generations) > 0 {
		t.row()
		t.generations(run.Generations)
		t.row()
		t.fitnessChart(run.Generations)
	}
	if run.Result != nil {
		t.row()
		t.result(run)
	}
	t.warnings(run.Warnings)
}

func (t *tables) generations(generations []evolve.Generation) {
	header := []string{"Generation", "Best", "Mean", "Worst", "Trained", "Stopped", "Unscored", "Repeated", "Best candidate", "Least loss"}
	if generations[len(generations)-1].LeastLoss == 0 {
		header = header[:len(header)-1]
	}
	t.row(header...)
	for _, g := range generations {
		t.row([]string{
			strconv.Itoa(g.Generation), decimals(g.Best), decimals(g.Mean), decimals(g.Worst),
			strconv.Itoa(g.Trained), strconv.Itoa(g.Stopped), strconv.Itoa(g.Unscored), strconv.Itoa(g.Repeated), g.BestID, decimals(g.LeastLoss),
		}[:len(header)]...)
	}
}

// fitnessChart draws the best and the mean fitness of each generation.
func (t *tables) fitnessChart(generations []evolve.Generation) {
	const height, maxWidth = 8, 60
	low, high := math.Inf(1), math.Inf(-1)
	for _, g := range generations {
		low, high = min(low, g.Mean, g.Best), max(high, g.Mean, g.Best)
	}
	// Each line needs a label of its own, and none lies below zero.
	const leastSpan = (height - 1) * 1e-4
	high = max(high, leastSpan)
	low = min(low, high-leastSpan)
	level := func(fitness float64) int { return int(math.Round((fitness - low) / (high - low) * (height - 1))) }
	width := min(max(len(generations), 30), maxWidth)
	for y := height - 1; y >= 0; y-- {
		line := []rune(strings.Repeat(" ", width))
		for x := range line {
			g := generations[((x+1)*len(generations)-1)/width]
			if level(g.Best) == y {
				line[x] = '●'
			} else if level(g.Mean) == y {
				line[x] = '·'
			}
		}
		t.row(decimals(low+(high-low)*float64(y)/(height-1)) + " ┤" + strings.TrimRight(string(line), " "))
	}
	t.row("       └" + strings.Repeat("─", width))
	t.row(fmt.Sprintf("        ● best  · mean, generations 1 to %d", len(generations)))
}

func (t *tables) candidates(run *train.Run) {
	t.row("ID", "Generation", "Status", "Fitness", "Loss", "Parameters", "Architecture")
	for _, c := range run.Ranked() {
		t.row(c.ID, strconv.Itoa(c.Generation), string(c.Status), decimals(c.Fitness), decimals(c.Loss), strconv.Itoa(c.Parameters), c.Genome().String())
	}
}

func (t *tables) bundle(path string, bundle *export.Bundle) {
	m := bundle.Manifest()
	t.row("Bundle", fmt.Sprintf("%s, format %d, %d bytes", path, m.FormatVersion, bundle.Size()))
	t.row("SHA-256", bundle.Digest())
	t.architecture(m.Architecture)
	t.row("Parameters", strconv.Itoa(m.Parameters))
	t.row("Preset", fmt.Sprintf("%s, seed %d", m.Preset, m.Seed))
	t.row("Threshold", fmt.Sprintf("%.6g", m.Threshold))
	features := fmt.Sprintf("%d columns", len(m.Features.Columns))
	if m.Text != nil {
		features += ", an n-gram score and a text encoder's score"
	} else if m.Features.NGrams {
		features += " and 2 n-gram scores"
	}
	t.row("Features", features)
	if m.Text != nil {
		t.row("Text encoder", fmt.Sprintf("%s, %d parameters; bare hosts move by %+.2f log-odds", m.Text.Shape, m.Text.Parameters, m.Text.BareHostOffset))
	}
	if err := bundle.Classifier().CanJudgeURLs(); err != nil {
		t.row("", err.Error())
	}
	if len(m.Categories) > 0 {
		t.row("Categories", strings.Join(m.Categories, ", "))
	}
	t.row("Lists", fmt.Sprintf("%d to block, %d to allow", m.Lists.Block, m.Lists.Allow))
	t.row()
	t.splits(m.Metrics)
	t.kindRates(m.Kinds)
	t.row()
	t.filters(m.Filters)
	if len(m.Data) > 0 {
		t.row()
		t.row("Data", "Rows", "SHA-256")
		for _, file := range m.Data {
			t.row(file.Name, strconv.Itoa(file.Rows), file.SHA256)
		}
	}
	t.warnings(m.Warnings)
}

func (t *tables) kindRates(kinds []export.KindRate) {
	for i, k := range kinds {
		if i == 0 {
			t.row()
			t.row("Validation kind", "Class", "Rows", "Blocked", "As bare hosts")
		}
		if k.Malicious {
			t.row(k.Name, "malicious", strconv.Itoa(k.Rows), metrics.Rate(k.Blocked).String())
		} else {
			t.row(k.Name, "benign", strconv.Itoa(k.Rows), metrics.Rate(k.Blocked).String(), metrics.Rate(k.BlockedAsHosts).String())
		}
	}
}
