package filter_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/export/filter"
)

func Example() {
	f, err := filter.New(filter.Config{Capacity: 1000, Rate: 0.001})
	if err != nil {
		log.Fatal(err)
	}
	if err := f.Add([]byte("bad.example.com/login")); err != nil {
		log.Fatal(err)
	}

	var file bytes.Buffer
	if _, err := f.WriteTo(&file); err != nil {
		log.Fatal(err)
	}
	if f, err = filter.Read(&file); err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.Has([]byte("bad.example.com/login")), f.Has([]byte("example.com/")))
	// Output: true false
}

func ExampleTunedFilter_HasBatch() {
	f, err := filter.NewTuned(filter.Config{Capacity: 1000})
	if err != nil {
		log.Fatal(err)
	}
	keys := [][]byte{[]byte("a.test/"), []byte("b.test/"), []byte("c.test/")}
	f.AddBatch(keys[:2])

	found := make([]bool, len(keys))
	f.HasBatch(found, keys)
	fmt.Println(found)
	// Output: [true true false]
}

func ExampleUnion() {
	// Filters unite only if their Configs are equal, Capacity included.
	cfg := filter.Config{Capacity: 1000}
	monday, err := filter.Build(cfg, []string{"a.test/", "b.test/"})
	if err != nil {
		log.Fatal(err)
	}
	tuesday, err := filter.Build(cfg, []string{"b.test/", "c.test/"})
	if err != nil {
		log.Fatal(err)
	}
	both, err := filter.Union(monday, tuesday)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(both.Info().Distinct)
	// Output: 3
}

func ExampleRemover() {
	f, err := filter.Build(filter.Config{Kind: filter.Cuckoo}, []string{"a.test/", "b.test/"})
	if err != nil {
		log.Fatal(err)
	}
	f.(filter.Remover).Remove([]byte("a.test/"))
	fmt.Println(f.Has([]byte("a.test/")), f.Has([]byte("b.test/")))
	// Output: false true
}
