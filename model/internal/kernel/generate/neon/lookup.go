package main

import (
	"fmt"
	"strings"
)

// lookupVectors is the width of the widest lookup routine.
const lookupVectors = 6

// lookups generates a pass, "gather" or "scatter", for each width, and returns
// their table.
func lookups(pass string) string {
	var names []string
	for vectors := 1; vectors <= lookupVectors; vectors++ {
		names = append(names, lookup(pass, vectors))
	}
	return "[lookupVectors]func(lookupArgs){" + strings.Join(names, ",") + "}"
}

func lookup(pass string, vectors int) string {
	return routine(fmt.Sprint(pass, vectors), "lookupArgs", fmt.Sprintf("is %sGo for %d columns", pass, vectors*lanes), func() {
		table, result, indices := load("table"), load("results"), load("indices")
		tableRow, resultRow, start := load("tableRow"), load("resultRow"), result
		if pass == "gather" {
			start = load("bias")
		}
		repeat("result", load("n"), func() {
			for v := range vectors {
				vector(v).load(start, v)
			}
			repeat("term", load("terms"), func() {
				row := take()
				emit("MOVWU.P 4(%s), %s", indices, row)
				emit("MADD %s, %s, %s, %[3]s", tableRow, table, row)
				for v := range vectors {
					vector(vectors+v).load(row, v)
				}
				for v := range vectors {
					if held, value := vector(v), vector(vectors+v); pass == "gather" {
						op("FADD", held, held, value)
					} else {
						op("FADD", value, value, held)
						value.store(row, v)
					}
				}
			})
			for v := 0; v < vectors && pass == "gather"; v++ {
				vector(v).store(result, v)
			}
			emit("ADD %s, %s", resultRow, result)
		})
	})
}
