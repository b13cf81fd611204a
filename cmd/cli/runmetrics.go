package cli

import (
	"context"
	"fmt"
	"net"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/metrics"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// addMetricsFlag gives a command --metrics. It returns the function that serves a collector if the flag was given.
func addMetricsFlag(command *cobra.Command) (serve func(prometheus.Collector) (stop func(), err error)) {
	address := command.Flags().String("metrics", "",
		"serve Prometheus metrics on this loopback `address` or port, as in 127.0.0.1:9464")
	return func(collector prometheus.Collector) (func(), error) {
		if !command.Flags().Changed("metrics") {
			return func() {}, nil
		}
		local, err := loopbackAddress(*address)
		if err != nil {
			return nil, usageError{fmt.Errorf("--metrics: %s", strings.TrimPrefix(err.Error(), "--rni: "))}
		}
		listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(local))
		if err != nil {
			return nil, fmt.Errorf("--metrics: %w", err)
		}
		fmt.Fprintf(command.ErrOrStderr(), "Metrics at http://%s%s\n", listener.Addr(), metrics.Path)
		return metrics.Serve(listener, collector)
	}
}

// meteredRun gives a command --metrics, and returns the [emu.Run] that heeds it.
func meteredRun(command *cobra.Command) func(context.Context, *scenario.Scenario, ...emu.Option) (*result.Summary, error) {
	serve := addMetricsFlag(command)
	return func(ctx context.Context, s *scenario.Scenario, options ...emu.Option) (*result.Summary, error) {
		if !command.Flags().Changed("metrics") {
			return emu.Run(ctx, s, options...)
		}
		requests := metrics.NewRun(s)
		stop, err := serve(requests)
		if err != nil {
			return nil, err
		}
		defer stop()
		return emu.Run(ctx, s, append(options, emu.OnRecord(requests.Record))...)
	}
}
