package emu_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func ExampleRun() {
	s, err := scenario.Load("quickstart", scenario.Options{Scheme: "none", Set: []string{"duration=500ms", "content.frame=64x36"}})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := emu.Run(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("hit ratio:", float64(*summary.HitRatio))
	fmt.Println("origin fetches take over 100 ms:", summary.Outcomes[result.FromOrigin].MTP.P50 > 100)
	// Output:
	// hit ratio: 0
	// origin fetches take over 100 ms: true
}
