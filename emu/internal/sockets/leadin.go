package sockets

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
)

// getReady builds the testbed and leads in. It returns the host's speed, read on either side of the lead-in.
func getReady(ctx context.Context, bed *testbed.Testbed, with testbed.Options, progress func(done float64)) (result.Speed, error) {
	var m speedometer
	if err := bed.Build(ctx, with); err != nil {
		return 0, err
	}
	if err := m.read(bed.Scenario); err != nil {
		return 0, err
	}
	if bed.Run.LeadIn != nil {
		if err := leadIn(ctx, bed, progress); err != nil {
			return 0, err
		}
	}
	err := m.read(bed.Scenario)
	return m.speed(), cmp.Or(err, ctx.Err())
}

// leadIn returns when the lead-in's requests have all ended. Links have their full behaviour, but UEs stand still.
func leadIn(ctx context.Context, bed *testbed.Testbed, progress func(done float64)) error {
	pass := bed.Run.LeadIn
	crowd, err := newAudience(bed, pass, Hooks{Record: func(*result.Record) {}})
	if err != nil {
		return err
	}
	defer crowd.close()
	going, stop := context.WithCancel(bed.Cluster.Context())
	defer context.AfterFunc(ctx, stop)()
	var start time.Duration
	bed.Clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		start = now
		bed.Fabric.Shape(now)
	})
	bed.Cluster.Begin(start - pass.Offset)
	var reporting sync.WaitGroup
	reporting.Go(func() { reportProgress(going, bed.Clock, span{start, start + pass.Scenario.Duration}, progress) })
	reporting.Go(func() { bed.RunRadio(going, start) })
	crowd.issue(going, going, start)
	crowd.requests.Wait()
	stop()
	reporting.Wait()
	return cmp.Or(ctx.Err(), context.Cause(bed.Cluster.Context()))
}
