package model_test

import (
	"fmt"
	"log"

	"github.com/deepbf/deepbf/model"
)

func ExampleParseArchitecture() {
	a, err := model.ParseArchitecture("conv(3,16) conv(3,32) maxpool(2) dense(128)")
	if err != nil {
		log.Fatal(err)
	}
	side := model.Side(79)
	fmt.Printf("%d×%d grid, %d parameters, %.1f MFLOP\n", side, side, a.Parameters(side), a.FLOPs(side)/1e6)
	// Output: 9×9 grid, 70722 parameters, 2.7 MFLOP
}

func ExampleNetwork_Logits() {
	// With a pool as its only hidden layer, this network gives a grid's largest
	// value less 5.
	a := model.Architecture{Layers: []model.Layer{{Kind: model.MaxPool, Size: 2}}}
	network, err := model.NewNetwork(a, 2, []float32{0, 1, 0, -5})
	if err != nil {
		log.Fatal(err)
	}
	logits := make([]float32, 2)
	network.Logits(logits, []float32{1, 2, 3, 4, 9, 0, 0, 0})
	fmt.Println(logits)
	// Output: [-1 4]
}
