package emu

import (
	"context"
	"math"
	"time"

	"github.com/vremu/vremu/emu/internal/doctor"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Checkup is what a host can carry. Every figure is measured.
type Checkup struct {
	Host result.Host `json:"host"`
	// Idle and Busy are the error of a link's delay, without and with view synthesis on every core.
	Idle DelayError `json:"idle"`
	Busy DelayError `json:"busy"`
	// Views is how many 480x270 JPEG views all cores synthesised in a second meanwhile.
	Views float64 `json:"views_per_s"`
	// Goodput is that of one QUIC stream over an unlimited link of 1 ms, and BareGoodput that with no link.
	Goodput     float64 `json:"goodput_mbit_s"`
	BareGoodput float64 `json:"bare_goodput_mbit_s"`
	// OthersCPU is the share of the cores that other programs used.
	OthersCPU  unit.Fraction `json:"others_cpu"`
	Steal      unit.Fraction `json:"steal"`
	FreeMemory unit.Size     `json:"free_memory_bytes"`
	// SocketBuffer and OpenFiles are the host's limits.
	SocketBuffer unit.Size `json:"socket_buffer_bytes"`
	OpenFiles    int       `json:"open_files"`
	// Advice names each limit to raise or cause to remove.
	Advice []string `json:"advice"`
}

// DelayError is how much longer than its link's delay a packet took from its writer to its reader.
type DelayError struct {
	P50 result.Milliseconds `json:"p50_ms"`
	P99 result.Milliseconds `json:"p99_ms"`
}

// Examine measures the host on loopback for about so long, and a moment more to set up.
func Examine(ctx context.Context, length time.Duration) (*Checkup, error) {
	c, err := doctor.Examine(ctx, length)
	if err != nil {
		return nil, err
	}
	return &Checkup{
		Host: c.Host, Idle: DelayError(c.Idle), Busy: DelayError(c.Busy), Views: c.Views,
		Goodput: math.Round(c.Goodput.Mbit()), BareGoodput: math.Round(c.BareGoodput.Mbit()),
		OthersCPU: c.OthersCPU, Steal: c.Steal, FreeMemory: c.FreeMemory,
		SocketBuffer: c.SocketBuffer, OpenFiles: c.OpenFiles, Advice: c.Advice,
	}, nil
}
