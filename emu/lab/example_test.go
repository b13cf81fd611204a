package lab_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/scenario"
)

// An example has no testing.T, so this one starts and closes the lab itself, which is all that [lab.New] adds.
func Example() {
	s, err := scenario.Parse("pair", []byte(`
version: 1
nodes: [{name: client, role: host}, {name: server, role: host}]
links: [{between: [client, server], rate: 10Mbit/s, delay: 20ms}]`), scenario.Options{})
	check(err)
	network, err := emu.StartLab(context.Background(), s, emu.LabOptions{})
	check(err)
	defer network.Close()

	listener, err := network.Listen("server", "tcp", ":7")
	check(err)
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			fmt.Fprint(conn, "hello from ", conn.LocalAddr())
			conn.Close()
		}
	}()

	began := time.Now()
	conn, err := network.Dial(context.Background(), "client", "tcp", "server:7")
	check(err)
	defer conn.Close()
	greeting, err := io.ReadAll(conn)
	check(err)
	fmt.Printf("%s\ntwo round trips or more: %v\n", greeting, time.Since(began) >= 80*time.Millisecond)
	// Output:
	// hello from 10.44.0.2:7
	// two round trips or more: true
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
